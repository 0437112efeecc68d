package secret

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// readList reads several lines that are all generated secrets, or all plain words.
func (s Setting) readList(lines []line) (Reading, error) {
	for _, l := range lines {
		if l.startsAsComment() {
			return Reading{}, commentInList(l)
		}
	}
	holdsSecret := func(l line) bool { return holdsRandomText(l.text) }
	isFilledIn := func(l line) bool { return !l.isPlaceholder() }
	if slices.ContainsFunc(lines, holdsSecret) || !slices.ContainsFunc(lines, isFilledIn) {
		return s.readGenerated(lines)
	}
	return s.readPlainWords(lines)
}

// commentInList refuses a line. Skipping it could drop a secret, and keeping it could make a remark a valid credential.
func commentInList(l line) error {
	return fmt.Errorf("%s starts with #, but a list of secrets has no comments; remove the line", l.place)
}

// isPlaceholder reports whether a template left the line where a secret should be.
func (l line) isPlaceholder() bool {
	reason := l.whyMissing()
	return l.name == "" && (reason == isNotExpanded || reason == isEmptyQuotes)
}

func (s Setting) readGenerated(lines []line) (Reading, error) {
	var r Reading
	for _, l := range lines {
		switch {
		case l.isPlaceholder() && !holdsRandomText(l.text):
			r.miss(l.place, l.whyMissing())
		case isRandomText(l.text):
			r.Secrets = append(r.Secrets, l.text)
		case !s.isCertain(l) || !areAllGenerated(l.presentValues()):
			return r, s.refusal(l, "is not a generated secret alone, though the list has one")
		case !s.isMeantBy(l.name):
			return r, s.refusal(l, "sets a variable that may be meant for something else")
		default:
			if err := s.read(&r, l); err != nil {
				return r, err
			}
		}
	}
	return r, nil
}

// formOfAFile matches a space, an =, a quote, a bracket or a comment at the start, and a mark at the end that leads on to the next line.
var formOfAFile = regexp.MustCompile(`[\s\pZ=]|^[` + quotes + `[{(<;|]|^//|[:,;{]$`)

// A password may hold one of columnBreaks. When two lines hold the same, they are rows of a table.
const columnBreaks = ",;|:"

func (s Setting) readPlainWords(lines []line) (Reading, error) {
	var r Reading
	var earlierBreaks string
	for _, l := range lines {
		isWord := l.whyMissing() == "" && (!formOfAFile.MatchString(l.text) || isPaddedBase64(l.text))
		if !isWord {
			return r, s.refusal(l, "is not one plain word")
		}
		if strings.ContainsAny(l.text, earlierBreaks) {
			return r, s.refusal(l, "looks like a row of a table")
		}
		for _, mark := range columnBreaks {
			if strings.ContainsRune(l.text, mark) {
				earlierBreaks += string(mark)
			}
		}
		r.Secrets = append(r.Secrets, l.text)
	}
	r.warn(fmt.Sprintf("%d secrets were read, and none is a generated one; if one is a heading, whoever guesses it is let in", len(r.Secrets)))
	return r, nil
}

// isPaddedBase64 tells a secret that ends in = from an empty variable, such as DEBUG=.
func isPaddedBase64(text string) bool {
	_, err := base64.StdEncoding.Strict().DecodeString(text)
	hasBothCases := text != strings.ToUpper(text) && text != strings.ToLower(text)
	return err == nil && (hasBothCases || strings.HasSuffix(text, "=="))
}

func (s Setting) refusal(l line, reason string) error {
	const advice = `keep only the secrets, one a line, or save them as {"%s": ["first", "second"]}`
	return fmt.Errorf("%s %s, so it cannot be told which lines are secrets; "+advice, l.place, reason, s.variable())
}
