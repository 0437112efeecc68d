// Package tape reads a JSON body in one pass into a flat index over its canonical text.
//
// Canonical text has no whitespace, is valid UTF-8, and spells each string one way. Any part of it
// can so be compared, hashed or copied into an event as it is, with nothing decoded or encoded again.
// Event ids are made from this text: the way a string is spelt must never change.
package tape

import (
	"bytes"
	"fmt"
	"slices"
)

// Doc is a parsed body. Its zero value is ready for [Doc.Parse], which reuses its memory.
type Doc struct {
	text  []byte
	nodes []node

	// The scanner copies runs of the body that are already canonical only when it must change something.
	body     []byte
	pos      int
	runStart int
	maxDepth int
	cuts     int

	// suspects are the objects that may have a key twice.
	suspects []int32
	sorter   Sorter
}

// node is one value. Its descendants are the nodes between it and next.
type node struct {
	keyStart   int32
	start, end int32
	next       int32
	kind       Kind
	cut        bool
	// isRepeat says that an earlier member has the same key, and holdsRepeat that this is true of a descendant.
	isRepeat, holdsRepeat bool
}

// SyntaxError says where a body stops being JSON. It never quotes the body.
type SyntaxError struct {
	Offset int
	Cause  string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("at byte %d: %s", e.Offset, e.Cause) }

// largeBody is the size from which it pays to count the values first.
const largeBody = 512 << 10

var byteOrderMark = []byte("\xef\xbb\xbf")

// Parse reads body and returns its root. The values of an earlier call become invalid.
// What nests deeper than maxDepth is replaced by null: see [Value.Cut].
func (d *Doc) Parse(body []byte, maxDepth int) (Value, error) {
	*d = Doc{text: slices.Grow(d.text[:0], len(body)), nodes: d.nodes[:0], suspects: d.suspects[:0], sorter: d.sorter, body: body, maxDepth: maxDepth}
	defer func() { d.body = nil }()
	if len(body) > largeBody {
		// Every value but the root follows one of these.
		count := func(text string) int { return bytes.Count(body, []byte(text)) }
		d.nodes = slices.Grow(d.nodes, 1+count(",")+count("{")-count("{}")+count("[")-count("[]"))
	}
	if bytes.HasPrefix(body, byteOrderMark) {
		d.pos, d.runStart = len(byteOrderMark), len(byteOrderMark)
	}
	d.skipSpace()
	if err := d.scanValue(0, 0); err != nil {
		return Value{}, err
	}
	d.skipSpace()
	if d.pos < len(body) {
		return Value{}, d.expected("the end of the body")
	}
	d.replace(d.pos)
	d.markRepeats()
	return Value{doc: d}, nil
}

// Values counts those of the last Parse.
func (d *Doc) Values() int { return len(d.nodes) }

// TooDeep reports whether the last Parse met nesting past its limit, even if it then failed.
func (d *Doc) TooDeep() bool { return d.cuts > 0 }

// offset is where the scanner's position falls in the canonical text.
func (d *Doc) offset() int32 { return int32(len(d.text) + d.pos - d.runStart) }

// replace drops the body from the scanner's position up to end. The caller may append what stands for it.
func (d *Doc) replace(end int) {
	d.text = append(d.text, d.body[d.runStart:d.pos]...)
	d.pos, d.runStart = end, end
}

// peek gives 0 at the end of the body, which no rule accepts.
func (d *Doc) peek() byte {
	if d.pos < len(d.body) {
		return d.body[d.pos]
	}
	return 0
}

func (d *Doc) skipSpace() {
	if d.peek() <= ' ' {
		d.dropSpace()
	}
}

func (d *Doc) dropSpace() {
	end := d.pos
	for end < len(d.body) && isSpace(d.body[end]) {
		end++
	}
	d.replace(end)
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

func (d *Doc) expected(what string) error {
	if d.pos >= len(d.body) {
		return &SyntaxError{Offset: len(d.body), Cause: "the text ends where " + what + " should follow"}
	}
	return &SyntaxError{Offset: d.pos, Cause: "expected " + what}
}

func (d *Doc) scanValue(keyStart int32, depth int) error {
	at, start, cuts := len(d.nodes), d.offset(), d.cuts
	if d.skipPlainString() {
		d.nodes = append(d.nodes, node{keyStart: keyStart, start: start, end: d.offset(), next: int32(at + 1), kind: String})
		return nil
	}
	d.nodes = append(d.nodes, node{})
	kind, err := d.scanByKind(depth)
	d.nodes[at] = node{keyStart: keyStart, start: start, end: d.offset(), next: int32(len(d.nodes)), kind: kind, cut: d.cuts > cuts}
	return err
}

func (d *Doc) scanByKind(depth int) (Kind, error) {
	switch c := d.peek(); {
	case c == '"':
		return String, d.scanString()
	case (c == '{' || c == '[') && depth == d.maxDepth:
		return Null, d.cutOff()
	case c == '{':
		return Object, d.scanObject(depth + 1)
	case c == '[':
		return Array, d.scanArray(depth + 1)
	case c == 't':
		return True, d.scanWord("true")
	case c == 'f':
		return False, d.scanWord("false")
	case c == 'n':
		return Null, d.scanWord("null")
	default:
		return Number, d.scanNumber()
	}
}

func (d *Doc) scanObject(depth int) error {
	d.pos++
	if d.take('}') {
		return nil
	}
	at, isSuspect := int32(len(d.nodes)-1), false
	var keys keyFilter
	for {
		if d.skipSpace(); d.peek() != '"' {
			return d.expected("a key in double quotes")
		}
		keyStart, from := d.offset()+1, d.pos
		isNew := d.skipPlainString()
		if isNew {
			isNew = keys.add(d.body[from:d.pos])
		} else if err := d.scanString(); err != nil {
			return err
		}
		if !isNew && !isSuspect {
			d.suspects, isSuspect = append(d.suspects, at), true
		}
		if !d.take(':') {
			return d.expected("a colon")
		}
		d.skipSpace()
		if err := d.scanValue(keyStart, depth); err != nil {
			return err
		}
		if !d.take(',') {
			return d.scanClose('}', "a comma or a closing brace")
		}
	}
}

func (d *Doc) scanArray(depth int) error {
	d.pos++
	if d.take(']') {
		return nil
	}
	for {
		d.skipSpace()
		if err := d.scanValue(0, depth); err != nil {
			return err
		}
		if !d.take(',') {
			return d.scanClose(']', "a comma or a closing bracket")
		}
	}
}

func (d *Doc) scanClose(bracket byte, what string) error {
	if d.take(bracket) {
		return nil
	}
	return d.expected(what)
}

// take steps over c if it is the next thing but for whitespace.
func (d *Doc) take(c byte) bool {
	if d.peek() != c {
		if d.skipSpace(); d.peek() != c {
			return false
		}
	}
	d.pos++
	return true
}

func (d *Doc) scanWord(word string) error {
	end := d.pos + len(word)
	if end > len(d.body) || string(d.body[d.pos:end]) != word {
		return d.expected("a value")
	}
	d.pos = end
	return nil
}

func (d *Doc) scanNumber() error {
	n := numberLength(d.body[d.pos:])
	if n == 0 {
		return d.expected("a value")
	}
	d.pos += n
	return nil
}

// cutOff skips a container by counting brackets, so that depth costs no stack.
func (d *Doc) cutOff() error {
	d.cuts++
	open, inString := 0, false
	for i := d.pos; i < len(d.body); i++ {
		switch c := d.body[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			open++
		case c == '}' || c == ']':
			if open--; open == 0 {
				d.replace(i + 1)
				d.text = append(d.text, "null"...)
				return nil
			}
		}
	}
	d.pos = len(d.body)
	return d.expected("a closing bracket")
}
