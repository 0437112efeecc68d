package tape

import (
	"cmp"
	"fmt"
	"iter"
)

// Kind is the JSON type of a value.
type Kind uint8

// The kinds of value. Absent is that of the zero [Value].
const (
	Absent Kind = iota
	Null
	False
	True
	Number
	String
	Array
	Object
)

// Value is a place in a [Doc]. The zero Value is absent, and every method works on it,
// so a path can be followed with no check at each step.
type Value struct {
	doc *Doc
	at  int32
}

// Kind gives the value's JSON type.
func (v Value) Kind() Kind {
	if v.doc == nil {
		return Absent
	}
	return v.doc.nodes[v.at].kind
}

// Exists is false for an absent value and for null.
func (v Value) Exists() bool { return v.Kind() > Null }

// Or gives v if it exists, else other.
func (v Value) Or(other Value) Value {
	if v.Exists() {
		return v
	}
	return other
}

// Cut reports whether some part of the value nested too deep and was replaced by null.
func (v Value) Cut() bool { return v.doc != nil && v.doc.nodes[v.at].cut }

// Raw is the value as canonical JSON.
func (v Value) Raw() []byte {
	if v.doc == nil {
		return nil
	}
	n := &v.doc.nodes[v.at]
	return v.doc.text[n.start:n.end:n.end]
}

// Text gives a string's content or a number's digits, and nil for anything else.
func (v Value) Text() Text {
	if v.doc == nil {
		return nil
	}
	switch n := &v.doc.nodes[v.at]; n.kind {
	case String:
		return v.doc.text[n.start+1 : n.end-1 : n.end-1]
	case Number:
		return v.doc.text[n.start:n.end:n.end]
	default:
		return nil
	}
}

// Key is the name of the value in its object, and nil outside one.
func (v Value) Key() Text {
	if v.doc == nil {
		return nil
	}
	n := &v.doc.nodes[v.at]
	if n.keyStart == 0 {
		return nil
	}
	end := n.start - int32(len(`":`))
	return v.doc.text[n.keyStart:end:end]
}

// Children walks an object's members or an array's elements in order. A repeated key comes each time.
func (v Value) Children() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.doc == nil {
			return
		}
		nodes := v.doc.nodes
		for at, end := v.at+1, nodes[v.at].next; at < end; at = nodes[at].next {
			if !yield(Value{v.doc, at}) {
				return
			}
		}
	}
}

// Distinct is [Value.Children] with only the first member of each key.
func (v Value) Distinct() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.doc == nil {
			return
		}
		nodes := v.doc.nodes
		for at, end := v.at+1, nodes[v.at].next; at < end; at = nodes[at].next {
			if !nodes[at].isRepeat && !yield(Value{v.doc, at}) {
				return
			}
		}
	}
}

// Descendants walks all that the value holds, at any depth, in the order of the text.
func (v Value) Descendants() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.doc == nil {
			return
		}
		for at, end := v.at+1, v.doc.nodes[v.at].next; at < end && yield(Value{v.doc, at}); {
			at++
		}
	}
}

// Len counts the children.
func (v Value) Len() (n int) {
	for range v.Children() {
		n++
	}
	return n
}

// First gives the first child.
func (v Value) First() Value {
	if v.doc == nil || v.doc.nodes[v.at].next == v.at+1 {
		return Value{}
	}
	return Value{v.doc, v.at + 1}
}

// Get gives the first member with this key.
// It is the most common call of all, so it reads only the keys of the right length.
func (v Value) Get(key string) Value {
	if v.Kind() != Object {
		return Value{}
	}
	nodes, span := v.doc.nodes, int32(len(key)+len(`":`))
	for at, end := v.at+1, nodes[v.at].next; at < end; at = nodes[at].next {
		if n := &nodes[at]; n.start-n.keyStart == span && Text(v.doc.text[n.keyStart:][:len(key)]).Is(key) {
			return Value{v.doc, at}
		}
	}
	return Value{}
}

// Path leads from the root to the value, as in .entry[0].id.
func (v Value) Path() string {
	var path []byte
	for here := (Value{doc: v.doc}); here != v; {
		child, index := here.First(), 0
		for ; v.doc.nodes[child.at].next <= v.at; index++ {
			child.at = v.doc.nodes[child.at].next
		}
		if here.Kind() == Array {
			path = fmt.Appendf(path, "[%d]", index)
		} else {
			path = fmt.Appendf(path, ".%s", child.Key())
		}
		here = child
	}
	return cmp.Or(string(path), "the top")
}
