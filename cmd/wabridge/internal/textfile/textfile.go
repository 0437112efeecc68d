// Package textfile reads text as editors and shells save it.
package textfile

import (
	"bytes"
	"errors"

	"golang.org/x/text/encoding/unicode"
)

// Decode drops a byte-order mark and turns UTF-16, with or without one, into UTF-8. Other bytes are untouched.
func Decode(raw []byte) ([]byte, error) {
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return nil, errors.New("the text is UTF-32; save it as UTF-8")
	case bytes.HasPrefix(raw, []byte("\xff\xfe")):
		return fromUTF16(raw[2:], unicode.LittleEndian)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")):
		return fromUTF16(raw[2:], unicode.BigEndian)
	}
	if order, ok := unmarkedUTF16(raw); ok {
		return fromUTF16(raw, order)
	}
	return bytes.TrimPrefix(raw, []byte("\ufeff")), nil
}

// unmarkedUTF16 relies on JSON, PEM, lists and secrets all starting in ASCII, which UTF-16 pairs with zero bytes.
func unmarkedUTF16(raw []byte) (order unicode.Endianness, ok bool) {
	if len(raw) < 2 || (raw[0] == 0) == (raw[1] == 0) || bytes.HasPrefix(raw[2:], []byte{0, 0}) {
		return order, false
	}
	if raw[0] == 0 {
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, true
}

func fromUTF16(raw []byte, order unicode.Endianness) ([]byte, error) {
	if len(raw)%2 != 0 {
		return nil, errors.New("the text is UTF-16 but ends in half a character; save it again, as UTF-8")
	}
	return unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(raw)
}
