package tape

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
)

// Sorter walks objects in the order of their keys. Its zero value is ready, and it reuses its memory.
type Sorter struct{ stack []sortKey }

// sortKey has the first eight bytes of a key, which nearly always settle the order.
type sortKey struct {
	start uint64
	at    int32
}

// Members is [Value.Children] by key, with a repeated key in the order of the text. Walks may nest.
func (s *Sorter) Members(object Value) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		first := len(s.stack)
		for _, key := range s.push(object) {
			if !yield(Value{object.doc, key.at}) {
				break
			}
		}
		s.stack = s.stack[:first]
	}
}

func (s *Sorter) push(object Value) []sortKey {
	first := len(s.stack)
	for member := range object.Children() {
		var start [8]byte // canonical text has no zero byte, so a shorter key comes first
		copy(start[:], member.Key())
		s.stack = append(s.stack, sortKey{binary.BigEndian.Uint64(start[:]), member.at})
	}
	keys := s.stack[first:]
	slices.SortFunc(keys, func(a, b sortKey) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(bytes.Compare(Value{object.doc, a.at}.Key(), Value{object.doc, b.at}.Key()), cmp.Compare(a.at, b.at))
	})
	return keys
}
