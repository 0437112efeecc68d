package tape

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math/bits"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// Text is what stands between the quotes of a canonical string, or the digits of a number.
// Put between quotes, it is always a valid JSON string.
type Text []byte

// AppendEscaped appends s, spelt the canonical way and without quotes.
func AppendEscaped(dst []byte, s string) []byte {
	for _, r := range s {
		dst = appendRune(dst, r)
	}
	return dst
}

// Is reports whether the text is word, which must need no escapes.
func (t Text) Is(word string) bool { return string(t) == word }

// Or gives t, or other if t is empty.
func (t Text) Or(other Text) Text {
	if len(t) > 0 {
		return t
	}
	return other
}

// IsNumber reports whether the text would be a JSON number without its quotes.
func (t Text) IsNumber() bool { return len(t) > 0 && numberLength(t) == len(t) }

// IsDigits reports whether the text is one or more digits and nothing else.
func (t Text) IsDigits() bool { return len(t) > 0 && skipDigits(t, 0) == len(t) }

// Decoded resolves the escapes. It returns t itself if there are none.
func (t Text) Decoded() []byte {
	if bytes.IndexByte(t, '\\') < 0 {
		return t
	}
	var decoded string
	if json.Unmarshal([]byte(`"`+string(t)+`"`), &decoded) != nil {
		return t
	}
	return []byte(decoded)
}

// Lower gives the text in lower case.
func (t Text) Lower() Text { return AppendEscaped(nil, string(bytes.ToLower(t.Decoded()))) }

// Upper gives the text in upper case.
func (t Text) Upper() Text { return AppendEscaped(nil, string(bytes.ToUpper(t.Decoded()))) }

// skipPlainString steps over a string that needs no respelling, as most values are. If it is not at one, it does not move.
func (d *Doc) skipPlainString() bool {
	body := d.body
	if d.pos >= len(body) || body[d.pos] != '"' {
		return false
	}
	end := skipPlain(body, d.pos+1)
	if end == len(body) || body[end] != '"' {
		return false
	}
	d.pos = end + 1
	return true
}

func (d *Doc) scanString() error {
	d.pos++
	for {
		d.pos = skipPlain(d.body, d.pos)
		switch c := d.peek(); {
		case c == '"':
			d.pos++
			return nil
		case c == '\\':
			r, size := readEscape(d.body[d.pos:])
			if size == 0 {
				return d.expected("a valid escape")
			}
			d.respell(r, size)
		case c < ' ':
			return d.expected("a closing quote, or an escape for the control character")
		default:
			r, size := utf8.DecodeRune(d.body[d.pos:])
			if r == utf8.RuneError || isUnsafeRaw(r) {
				d.respell(r, size)
			} else {
				d.pos += size
			}
		}
	}
}

func (d *Doc) respell(r rune, size int) {
	d.replace(d.pos + size)
	d.text = appendRune(d.text, r)
}

// skipPlain finds the next quote, backslash, control character or non-ASCII byte, eight bytes at a time.
func skipPlain(b []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(b); i += 8 {
		w := binary.LittleEndian.Uint64(b[i:])
		// Subtracting sets the high bit of a byte that was zero, or below a space. A borrow only misleads past the first.
		if found := (w | (w - ones*' ') | ((w ^ ones*'"') - ones) | ((w ^ ones*'\\') - ones)) & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(b) && b[i] >= ' ' && b[i] < utf8.RuneSelf && b[i] != '"' && b[i] != '\\' {
		i++
	}
	return i
}

// The escapes of one letter, and the characters that they stand for.
var escapeLetters, escapedChars = []byte(`"\bfnrt/`), []byte("\"\\\b\f\n\r\t/")

// readEscape gives size 0 for a malformed escape, and U+FFFD for half a surrogate pair.
func readEscape(b []byte) (r rune, size int) {
	if len(b) >= 2 {
		if i := bytes.IndexByte(escapeLetters, b[1]); i >= 0 {
			return rune(escapedChars[i]), 2
		}
	}
	r, ok := readCodeUnit(b)
	switch {
	case !ok:
		return 0, 0
	case !utf16.IsSurrogate(r):
		return r, 6
	}
	low, _ := readCodeUnit(b[6:])
	if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
		return pair, 12
	}
	return utf8.RuneError, 6
}

func readCodeUnit(b []byte) (rune, bool) {
	if len(b) < 6 || b[0] != '\\' || b[1] != 'u' {
		return 0, false
	}
	unit, err := strconv.ParseUint(string(b[2:6]), 16, 16)
	return rune(unit), err == nil
}

// isUnsafeRaw is true of the characters that JSON allows raw, but that a terminal obeys or a line reader splits at.
func isUnsafeRaw(r rune) bool {
	return '\u0080' <= r && r <= '\u009f' || r == '\u2028' || r == '\u2029'
}

func appendRune(dst []byte, r rune) []byte {
	const hex = "0123456789abcdef"
	if r >= ' ' && r != '"' && r != '\\' && !isUnsafeRaw(r) {
		return utf8.AppendRune(dst, r)
	}
	if i := bytes.IndexRune(escapedChars, r); i >= 0 {
		return append(dst, '\\', escapeLetters[i])
	}
	return append(dst, '\\', 'u', hex[r>>12&15], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}

// numberLength gives the length of the JSON number that b starts with, or 0.
func numberLength(b []byte) int {
	i := 0
	if has(b, i, '-', '-') {
		i++
	}
	end := skipDigits(b, i)
	if end == i || b[i] == '0' && end > i+1 {
		return 0
	}
	if has(b, end, '.', '.') {
		if i, end = end+1, skipDigits(b, end+1); end == i {
			return 0
		}
	}
	if has(b, end, 'e', 'E') {
		if i = end + 1; has(b, i, '+', '-') {
			i++
		}
		if end = skipDigits(b, i); end == i {
			return 0
		}
	}
	return end
}

func has(b []byte, i int, one, other byte) bool { return i < len(b) && (b[i] == one || b[i] == other) }

func skipDigits(b []byte, i int) int {
	for i < len(b) && '0' <= b[i] && b[i] <= '9' {
		i++
	}
	return i
}
