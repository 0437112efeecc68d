package secret

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var dotenvLine = regexp.MustCompile(nameForm + `=`)

// isDotenv reports whether every line sets a variable. One of them must look like a secret's, since base64 may end in = too.
func isDotenv(lines []line) bool {
	setsNothing := func(l line) bool { return !dotenvLine.MatchString(l.text) || isRandomText(l.text) }
	hasName := func(l line) bool { return l.name != "" }
	return !slices.ContainsFunc(lines, setsNothing) && slices.ContainsFunc(lines, hasName)
}

// readDotenv reads the lines that set this setting. It is given no comments.
func (s Setting) readDotenv(lines []line) (Reading, error) {
	var r Reading
	own := s.ownLines(lines)
	if len(own) == 0 {
		return r, fmt.Errorf("%s and the others set other variables; set %s, or save the secret alone", lines[0].place, s.variable())
	}
	first := own[0]
	for i, l := range own {
		// A shell would use only the last, so a plain word beside a generated secret is a sample, such as "changeme".
		mayRepeat := s.IsList && holdsRandomText(l.text) == holdsRandomText(first.text)
		switch {
		case !s.isNamed(l.name) && !strings.EqualFold(l.name, first.name):
			return r, fmt.Errorf("%s and %s set different variables, and either could be meant; set only %s", first.place, l.place, s.variable())
		case i > 0 && !mayRepeat:
			return r, fmt.Errorf("%s and %s set the same variable; keep one of the two", first.place, l.place)
		case !s.isCertain(l):
			return r, fmt.Errorf("%s may not be meant as the secret; write it as %s=value, with no comment", l.place, s.variable())
		}
		if err := s.read(&r, l); err != nil {
			return r, err
		}
	}
	if len(own) > 1 {
		r.warn(fmt.Sprintf("%d lines set the variable, and all of them count", len(own)))
	}
	if len(own) < len(lines) {
		r.warn("its lines that set other variables are ignored")
	}
	return r, nil
}

// ownLines picks the lines that have the setting's own name. If there are none, it picks those that have the end of that name.
func (s Setting) ownLines(lines []line) (own []line) {
	isOwn := func(l line) bool { return s.isNamed(l.name) }
	if !slices.ContainsFunc(lines, isOwn) {
		isOwn = func(l line) bool { return l.name != "" && s.isMeantBy(l.name) }
	}
	for _, l := range lines {
		if isOwn(l) {
			own = append(own, l)
		}
	}
	return own
}
