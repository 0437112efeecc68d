package bodies

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"

	"github.com/wabridge/wabridge/schemas"
)

// between may stand around bodies. Files that were joined have a byte-order mark at each seam.
const between = " \t\r\n\ufeff"

// scanner finds the bodies of one file.
type scanner struct {
	label string
	text  []byte
	yield func(Body, error) bool

	// Lines are counted as the scan moves on, since counting from the top for each body would be quadratic.
	counted, breaks int
}

func (s *scanner) scan() bool {
	at := s.skip(0, between)
	if at == len(s.text) {
		return s.yield(Body{}, fmt.Errorf("%s: it is empty", s.label))
	}
	for at < len(s.text) {
		end, more := s.scanValue(at)
		if !more {
			return false
		}
		at = s.skip(end, between)
	}
	return true
}

func (s *scanner) scanValue(at int) (end int, more bool) {
	value, flaw := firstValue(s.text[at:])
	switch {
	case flaw != nil:
		return s.recover(at, flaw)
	case value[0] == '[':
		return at + len(value), s.scanArray(at)
	case value[0] != '{':
		// Such as a title, or the time before a body in a log: one report for the line is enough.
		return s.endOfLine(at), s.fail(at, notAnObject)
	}
	return at + len(value), s.emit(at, value)
}

const notAnObject = "expected a JSON object"

// scanArray takes an array, already known to be valid, as a list of bodies.
func (s *scanner) scanArray(start int) bool {
	at := s.skip(start+1, between)
	if s.text[at] == ']' {
		return s.fail(start, "the array is empty")
	}
	for s.text[at] != ']' {
		value, _ := firstValue(s.text[at:])
		if value[0] == '{' && !s.emit(at, value) || value[0] != '{' && !s.fail(at, notAnObject) {
			return false
		}
		at = s.skip(at+len(value), between+",")
	}
	return true
}

// In pretty-printed text, only the seam between two bodies looks like this.
var seam = regexp.MustCompile(`\n\}\s*\{`)

// recover reports the flaw of the value that starts at at, and finds where the next body may start.
func (s *scanner) recover(at int, found *flaw) (end int, more bool) {
	end = s.endOfLine(at)
	line, next := bytes.TrimRight(s.text[at:end], between), s.skip(end, between)
	if len(line) > 1 && next < len(s.text) && s.text[next] == '{' && s.text[next-1] == '\n' {
		// JSON lines. A line that was cut short must not be blamed on the one after it.
		_, found = firstValue(line)
	} else if match := seam.FindIndex(s.text[at:]); match != nil && match[1] > found.offset {
		end = at + match[1] - 1
	} else {
		end = len(s.text)
	}
	return end, s.fail(at+found.offset, found.cause)
}

func (s *scanner) emit(at int, value []byte) bool {
	if isEvent(value) {
		return s.fail(at, "this is an event, not a webhook body; to publish events again, use 'wabridge replay'")
	}
	body := Body{Place: fmt.Sprintf("%s:%d", s.label, s.lineOf(at)), Bytes: value}
	if !utf8.Valid(value) {
		bad := firstInvalid(value)
		body.Warning = fmt.Sprintf("%s: byte 0x%02X is not UTF-8 and becomes U+FFFD; save the file as UTF-8", s.position(at+bad), value[bad])
	}
	return s.yield(body, nil)
}

func isEvent(value []byte) bool {
	if !bytes.Contains(value, []byte(`"schema_version"`)) {
		return false
	}
	event, err := schemas.Decode(value)
	return err == nil && event.Provider != "" && event.Kind != ""
}

func (s *scanner) fail(at int, cause string) bool {
	return s.yield(Body{}, fmt.Errorf("%s: %s", s.position(at), cause))
}

func (s *scanner) position(at int) string {
	lineStart := bytes.LastIndexByte(s.text[:at], '\n') + 1
	return fmt.Sprintf("%s:%d:%d", s.label, s.lineOf(at), utf8.RuneCount(s.text[lineStart:at])+1)
}

func (s *scanner) lineOf(at int) int {
	if at < s.counted {
		s.counted, s.breaks = 0, 0
	}
	s.counted, s.breaks = at, s.breaks+bytes.Count(s.text[s.counted:at], []byte("\n"))
	return s.breaks + 1
}

func (s *scanner) skip(at int, chars string) int {
	return len(s.text) - len(bytes.TrimLeft(s.text[at:], chars))
}

func (s *scanner) endOfLine(at int) int {
	line, _, _ := bytes.Cut(s.text[at:], []byte("\n"))
	return at + len(line)
}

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
