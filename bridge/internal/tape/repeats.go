package tape

import "bytes"

// keyFilter tells cheaply that the keys of an object differ. Where it cannot, they are sorted and compared.
type keyFilter [8]uint64

// add takes a key with its quotes, and reports whether it is surely new.
func (f *keyFilter) add(quoted []byte) bool {
	n := len(quoted)
	hash := (uint32(n) | uint32(quoted[1])<<8 | uint32(quoted[n/2])<<16 | uint32(quoted[n-2])<<24) * 0x9e3779b1
	word, bit := &f[hash>>29], uint64(1)<<(hash>>23&63)
	isNew := *word&bit == 0
	*word |= bit
	return isNew
}

func (d *Doc) markRepeats() {
	found := false
	for _, at := range d.suspects {
		var previous Value
		for member := range d.sorter.Members(Value{d, at}) {
			if previous.doc != nil && bytes.Equal(member.Key(), previous.Key()) {
				d.nodes[member.at].isRepeat, found = true, true
			}
			previous = member
		}
	}
	if !found {
		return
	}
	nextRepeat := int32(len(d.nodes))
	for at := nextRepeat - 1; at >= 0; at-- {
		n := &d.nodes[at]
		n.holdsRepeat = nextRepeat < n.next
		if n.isRepeat {
			nextRepeat = at
		}
	}
}

// HoldsRepeat reports whether the value, or an object inside it, has a key twice.
func (v Value) HoldsRepeat() bool { return v.doc != nil && v.doc.nodes[v.at].holdsRepeat }

// AppendDistinct appends [Value.Raw] with only the first member of each key, at any depth.
func (v Value) AppendDistinct(dst Members) Members {
	raw := v.Raw()
	if !v.HoldsRepeat() {
		return append(dst, raw...)
	}
	dst = append(dst, raw[0])
	for child := range v.Distinct() {
		if v.Kind() == Object {
			dst = dst.Key(string(child.Key()))
		} else if child != v.First() {
			dst = append(dst, ',')
		}
		dst = child.AppendDistinct(dst)
	}
	return append(dst, raw[len(raw)-1])
}
