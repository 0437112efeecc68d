package search

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// Term is a message ID, event ID, phone number, user ID or delivery ID. The zero Term is found in everything.
type Term struct {
	// text is a number's digits, or any other term as it was given.
	text     string
	isNumber bool
	// plain and quoted are its spellings in a decoded body and in an event.
	// A number keeps the one that it was given in too, since it may be an ID with dashes.
	plain, quoted [][]byte
}

var numberPattern = regexp.MustCompile(`^(?:(?i:whatsapp|tel):)?[ (]*\+?[\d ()./-]*\d[ )]*$`)

// longestDialled is 00 and the 15 digits of E.164. Longer numbers are IDs, whose zeros count.
const longestDialled = 17

// ParseTerm reads a term as people type or paste it.
func ParseTerm(given string) (Term, error) {
	given = strings.Trim(strings.Map(textfile.AsTyped, given), ` "'“”‘’`)
	if given == "" {
		return Term{}, errors.New("it is empty: give a message ID, event ID, phone number, user ID or delivery ID")
	}
	t := Term{text: given, isNumber: numberPattern.MatchString(given)}
	if t.isNumber {
		t.text = digitsOf(given)
	}
	for _, spelling := range slices.Compact([]string{t.text, given}) {
		quoted, _ := jsontext.AppendQuote(nil, spelling) // Map has left only UTF-8
		t.plain, t.quoted = append(t.plain, []byte(spelling)), append(t.quoted, quoted[1:len(quoted)-1])
	}
	return t, nil
}

// digitsOf gives a phone number as WhatsApp writes it.
func digitsOf(phone string) string {
	// The trunk prefix, as in +44 (0)20, is not dialled from abroad.
	digits := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, strings.Replace(phone, "(0)", "", 1))
	if rest, ok := strings.CutPrefix(digits, "00"); ok && rest != "" && len(digits) <= longestDialled {
		return rest
	}
	return digits
}

// String gives the term as it is looked for.
func (t Term) String() string { return t.text }

// IsNumber reports whether the term is a phone number, or an ID of digits.
func (t Term) IsNumber() bool { return t.isNumber }

// InEvent reports whether an event holds the term anywhere, other than as a piece of a longer number or ID. It decodes nothing.
func (t Term) InEvent(value []byte) bool { return t.isIn(value, t.quoted) }

// InBody is InEvent for a delivery's body, which may be JSON with any escapes, a form, or neither.
func (t Term) InBody(body []byte) bool { return t.isIn(decodeBody(body), t.plain) }

// equals does without the closing = of a message ID, which a double click leaves behind.
func (t Term) equals(value string) bool {
	return slices.ContainsFunc(t.plain, func(spelling []byte) bool {
		return string(bytes.TrimRight(spelling, "=")) == strings.TrimRight(value, "=")
	})
}

func (t Term) isIn(text []byte, spellings [][]byte) bool {
	for _, spelling := range spellings {
		for from := 0; ; from++ {
			i := bytes.Index(text[from:], spelling)
			if i < 0 {
				break
			}
			if from += i; t.standsBetween(text[:from], text[from+len(spelling):]) {
				return true
			}
		}
	}
	return t.text == "" || t.isNumber && t.isTypedIn(text)
}

// standsBetween reports whether neither side carries the term on. A full stop or a dash does only if more follows it.
func (t Term) standsBetween(before, after []byte) bool {
	if t.isNumber {
		// Two of them are punctuation, and the 00 for dialling abroad is no part of a number.
		before = bytes.TrimSuffix(before, []byte("00"))
		if len(before) > 0 && isJoiner(before[len(before)-1]) {
			before = before[:len(before)-1]
		}
		if len(after) > 0 && isJoiner(after[0]) {
			after = after[1:]
		}
	} else {
		const joiners = "._-+/" // a message ID is base64
		before, after = bytes.TrimRight(before, joiners), bytes.TrimLeft(after, joiners)
	}
	if len(after) > 0 && isAlphanumeric(after[0]) {
		return false
	}
	return len(before) == 0 || !isAlphanumeric(before[len(before)-1]) || endsInEscape.Match(before[max(0, len(before)-len(`\u0000`)):])
}

var endsInEscape = regexp.MustCompile(`\\([bfnrt]|u[0-9a-fA-F]{4})$`)

func isJoiner(c byte) bool { return c == '.' || c == '_' || c == '-' }

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// typedKeys end the keys under which a number is as somebody typed it: in a contact card, and in an invitation to a group.
var typedKeys = [][]byte{[]byte(`phone":"`), []byte(`input":"`)}

func (t Term) isTypedIn(text []byte) bool {
	for _, key := range typedKeys {
		for _, rest, found := bytes.Cut(text, key); found; _, rest, found = bytes.Cut(rest, key) {
			value, _, _ := bytes.Cut(rest, []byte(`"`))
			if len(value) > len(t.text) && digitsOf(string(value)) == t.text {
				return true
			}
		}
	}
	return false
}
