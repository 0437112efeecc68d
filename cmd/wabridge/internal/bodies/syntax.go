package bodies

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"
)

// flaw is where and why text stops being JSON.
type flaw struct {
	offset int
	cause  string
}

func firstValue(text []byte) (json.RawMessage, *flaw) {
	var value json.RawMessage
	err := json.NewDecoder(bytes.NewReader(text)).Decode(&value)
	if err == nil {
		return value, nil
	}
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return nil, &flaw{len(bytes.TrimRight(text, between)), "the body is cut short"}
	}
	offset := max(0, int(syntax.Offset)-1)
	if r, size := utf8.DecodeRune(text[offset:]); size > 1 {
		// The decoder would name only the first byte of a curly quote or a no-break space.
		return nil, &flaw{offset, fmt.Sprintf("invalid character %q (%U) outside a string", r, r)}
	}
	return nil, &flaw{offset, syntax.Error()}
}

func firstInvalid(text []byte) (at int) {
	for {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}

// remark matches a comment, or the fence of a block of code in Markdown.
var remark = regexp.MustCompile("^(?:(?:#|//).*|(?:```+|~~~+)[\\w-]*|(?s:/\\*.*?\\*/))")

// relax blanks the comments and trailing commas of the object or array that text starts with, if that makes it JSON.
// Every other byte keeps its place.
func relax(text []byte) bool {
	var clean []byte
	depth, comma := 0, -1
	for len(clean) < len(text) && (depth > 0 || len(clean) == 0) {
		rest := text[len(clean):]
		token := rest[:1]
		switch rest[0] {
		case ' ', '\t', '\r', '\n':
		case '#', '/':
			token = bytes.Clone(remark.Find(rest))
			blank(token)
		case '"':
			token, comma = quotedText.Find(rest), -1
		case ',':
			comma = len(clean)
		case '{', '[':
			if depth > 0 && rest[0] == text[0] && clean[len(clean)-1] == '\n' {
				return false // the next body, so this one was cut short
			}
			depth, comma = depth+1, -1
		case '}', ']':
			if comma >= 0 {
				clean[comma] = ' '
			}
			depth, comma = depth-1, -1
		default:
			comma = -1
		}
		if len(token) == 0 {
			return false
		}
		clean = append(clean, token...)
	}
	return json.Valid(clean) && copy(text, clean) > 0
}

var quotedText = regexp.MustCompile(`^"(?:[^"\\\n]|\\.)*"`)

func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}

// It takes two fields to tell a form from a line such as name=value.
var formLine = regexp.MustCompile(`^[A-Za-z][\w.%\[\]-]*=[^&\n]*(?:&[\w.%\[\]+-]*(?:=[^&\n]*)?)+$`)

func isForm(text []byte) bool { return formLine.Match(text) }
