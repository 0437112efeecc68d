package bodies

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// between may stand around bodies. Files that were joined have a byte-order mark at each seam.
const between = " \t\r\n\ufeff"

// scanner finds the bodies of one file.
type scanner struct {
	label string
	text  []byte
	*opener

	// Lines are counted as the scan moves on, since counting from the top for each body would be quadratic.
	counted, breaks int
}

func (s *scanner) scan() bool {
	at := s.skipRemarks(0)
	switch {
	case s.skip(0, between) == len(s.text):
		return s.yield(Body{}, fmt.Errorf("%s: it is empty", s.label))
	case at == len(s.text):
		return s.yield(Body{}, fmt.Errorf("%s: it holds only comments", s.label))
	}
	for at < len(s.text) {
		end, more := s.scanValue(at)
		if !more {
			return false
		}
		at = s.skipRemarks(s.skip(end, between+","))
	}
	return s.reportMissingParts()
}

func (s *scanner) scanValue(at int) (end int, more bool) {
	if !s.isOneOf(at, `{["`) {
		return s.scanText(at)
	}
	value, flaw := firstValue(s.text[at:])
	if flaw != nil && s.isOneOf(at+flaw.offset, "#/]}") && relax(s.text[at:]) {
		value, flaw = firstValue(s.text[at:])
	}
	switch {
	case flaw != nil:
		return s.recover(at, flaw)
	case value[0] == '[':
		return at + len(value), s.scanArray(at)
	case !mayHoldBody(value):
		return s.nextStart(at), s.fail(at, notAnObject)
	}
	return at + len(value), s.emit(at, value)
}

// scanText takes a form. Of anything else, such as a title or the time before a body in a log, one report is enough.
func (s *scanner) scanText(at int) (end int, more bool) {
	if line := s.lineAt(at); isForm(line) {
		return s.endOfLine(at), s.emit(at, line)
	}
	if _, flaw := firstValue(s.text[at:]); flaw != nil {
		return s.nextStart(at), s.fail(at+flaw.offset, flaw.cause)
	}
	return s.nextStart(at), s.fail(at, notAnObject)
}

// nextStart finds the next line that may hold a body.
func (s *scanner) nextStart(at int) int {
	for at = s.endOfLine(at); at < len(s.text); at = s.endOfLine(at) {
		if at = s.skipRemarks(at); at == len(s.text) || s.startsBody(at) || bytes.Contains(s.lineAt(at), []byte(`{"`)) {
			break
		}
	}
	return at
}

func (s *scanner) startsBody(at int) bool {
	line := s.lineAt(at)
	return bytes.HasPrefix(bytes.TrimPrefix(line, []byte(`"`)), []byte("{")) || bytes.HasPrefix(line, []byte("[")) || isForm(line)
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
		if !s.emit(at, value) {
			return false
		}
		at = s.skip(at+len(value), between+",")
	}
	return true
}

// In pretty-printed text, only the seam between two bodies looks like this.
var seam = regexp.MustCompile("\n\\},?\\s*[{#/`~]")

// recover reports the flaw of the value that starts at at, and finds where the next body may start.
func (s *scanner) recover(at int, found *flaw) (end int, more bool) {
	end = s.endOfLine(at)
	line, next := bytes.TrimRight(s.text[at:end], between), s.skip(end, between)
	if len(line) > 1 && s.text[next-1] == '\n' && (s.startsBody(next) || remark.Match(s.text[next:])) {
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
	body := Body{Place: fmt.Sprintf("%s:%d", s.label, s.lineOf(at)), Bytes: value}
	return s.open(wrapped{Body: body, locate: func(offset int) string { return s.position(at + offset) }})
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

func (s *scanner) lineAt(at int) []byte {
	return bytes.TrimRight(s.text[at:s.endOfLine(at)], between)
}

func (s *scanner) isOneOf(at int, chars string) bool {
	return at < len(s.text) && strings.IndexByte(chars, s.text[at]) >= 0
}

func (s *scanner) skipRemarks(at int) int {
	for at = s.skip(at, between); s.isOneOf(at, "#/`~") && remark.Match(s.text[at:]); {
		at = s.skip(at+len(remark.Find(s.text[at:])), between)
	}
	return at
}
