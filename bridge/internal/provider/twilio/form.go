package twilio

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// maxPairs is many times what Twilio sends. A form is sorted before it is known to be authentic, so it needs a bound.
const maxPairs = 2000

var errTooManyPairs = fmt.Errorf("the form has more than %d parameters", maxPairs)

// pair is one parameter of a form. Package url would not do here: it copies the body, and drops what it cannot decode.
type pair struct{ name, value encoded }

// encoded is text as it stands in a form.
type encoded []byte

func pairsOf(form []byte) ([]pair, error) {
	pairs := make([]pair, 0, 32)
	for text := range bytes.SplitSeq(form, []byte("&")) {
		if len(text) == 0 {
			continue
		}
		if len(pairs) == maxPairs {
			return nil, errTooManyPairs
		}
		name, value, _ := bytes.Cut(text, []byte("="))
		pairs = append(pairs, pair{name, value})
	}
	return pairs, nil
}

// next decodes the first byte. A percent sign that starts no escape stands for itself.
func (e encoded) next() (byte, encoded) {
	var decoded [1]byte
	switch {
	case e[0] == '+':
		return ' ', e[1:]
	case e[0] == '%' && len(e) >= len("%00"):
		if _, err := hex.Decode(decoded[:], e[1:3]); err == nil {
			return decoded[0], e[3:]
		}
	}
	return e[0], e[1:]
}

// decode appends to dst until that is limit bytes long, and gives what is left.
func (e encoded) decode(dst []byte, limit int) ([]byte, encoded) {
	for len(e) > 0 && len(dst) < limit {
		var c byte
		c, e = e.next()
		dst = append(dst, c)
	}
	return dst, e
}

// compare orders texts by their decoded bytes.
func (e encoded) compare(other encoded) int {
	for len(e) > 0 && len(other) > 0 {
		var a, b byte
		a, e = e.next()
		if b, other = other.next(); a != b {
			return cmp.Compare(a, b)
		}
	}
	return len(e) - len(other)
}

func (p pair) compare(other pair) int {
	if order := p.name.compare(other.name); order != 0 {
		return order
	}
	return p.value.compare(other.value)
}

func (e encoded) text() tape.Text {
	decoded, _ := e.decode(make([]byte, 0, len(e)), len(e))
	return tape.AppendEscaped(make([]byte, 0, len(decoded)), string(decoded))
}

func isJSON(body []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(body, "\ufeff \t\r\n"), []byte("{"))
}

// toJSON makes an object of a form, with the values of a repeated name in an array. It leaves JSON as it is.
func toJSON(body []byte) ([]byte, error) {
	if isJSON(body) {
		return body, nil
	}
	pairs, err := pairsOf(body)
	if err != nil {
		return nil, err
	}
	names, values := make([]string, 0, len(pairs)), make(map[string][][]byte, len(pairs))
	for _, p := range pairs {
		name := string(p.name.text())
		if values[name] == nil {
			names = append(names, name)
		}
		values[name] = append(values[name], p.value.text())
	}
	object := append(make(tape.Members, 0, len(body)+6*len(pairs)+2), '{')
	for _, name := range names {
		start, end := `"`, `"`
		if len(values[name]) > 1 {
			start, end = `["`, `"]`
		}
		object = append(object.Key(name), start...)
		object = append(append(object, bytes.Join(values[name], []byte(`","`))...), end...)
	}
	return append(object, '}'), nil
}
