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
		case isRandomToken(l, lines):
			r.Secrets = append(r.Secrets, l.text)
		case !s.isCertain(l) || !areAllGenerated(l.presentValues()):
			return r, s.refusal(l, "is not a generated secret alone, though the list has one")
		case !s.isNamed(l.name) && !s.endsWith(l.name):
			return r, s.refusal(l, "sets a variable that may be meant for something else")
		default:
			if err := s.read(&r, l); err != nil {
				return r, err
			}
		}
	}
	return r, nil
}

// isRandomToken reports whether a line is random text and nothing else.
// By chance, one base64 secret in some dozens reads like words. It is known by having the length of another in the list.
func isRandomToken(l line, lines []line) bool {
	isSibling := func(other line) bool {
		isBase64 := isLongToken(other.text) && !generatedWithin.MatchString(other.text)
		return isBase64 && len(other.text) == len(l.text) && isScrambled(other.text)
	}
	return isRandomText(l.text) || isLongToken(l.text) && slices.ContainsFunc(lines, isSibling)
}

var (
	// These belong to the form of a file: a space, an =, a quote or a bracket at the start, a comment, or a colon at the end.
	formOfAFile = regexp.MustCompile(`[\s\pZ=]|^[` + quotes + `[{(<;|]|^//|[:,;{]$`)
	// One password may hold these. When several lines do, they are the columns of a table.
	columnBreak = regexp.MustCompile(`[,;|:]`)
)

func (s Setting) readPlainWords(lines []line) (Reading, error) {
	var r Reading
	hasColumns := false
	for _, l := range lines {
		isWord := l.whyMissing() == "" && (!formOfAFile.MatchString(l.text) || isPaddedBase64(l.text))
		if !isWord {
			return r, s.refusal(l, "is not one plain word")
		}
		if columnBreak.MatchString(l.text) {
			if hasColumns {
				return r, s.refusal(l, "looks like a row of a table")
			}
			hasColumns = true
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
