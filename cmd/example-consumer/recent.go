package main

// recent is a map of bounded size: a new key takes the place of the oldest.
type recent[K comparable, V any] struct {
	limit  int
	values map[K]V
	keys   []K // oldest first
}

func newRecent[K comparable, V any](limit int) *recent[K, V] {
	return &recent[K, V]{limit: limit, values: map[K]V{}}
}

// get gives the zero value for a key that was never set, or is forgotten.
func (r *recent[K, V]) get(key K) V { return r.values[key] }

func (r *recent[K, V]) set(key K, value V) {
	if _, known := r.values[key]; !known {
		r.keys = append(r.keys, key)
	}
	r.values[key] = value
	if len(r.keys) > r.limit {
		delete(r.values, r.keys[0])
		r.keys = r.keys[1:]
	}
}
