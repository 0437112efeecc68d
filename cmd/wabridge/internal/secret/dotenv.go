package secret

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var dotenvLine = regexp.MustCompile(`^(?:(?i:export|set)\s+|\$[Ee]nv:)?([A-Za-z_][\w.-]*)\s*=`)

// ownLinesOfDotenv gives the lines that set this setting, and counts those that set others.
// It gives no lines unless the file is a .env file, in which every line is a comment or sets a variable.
func (s Setting) ownLinesOfDotenv(lines []line) (own []line, others int) {
	var names []string
	for _, l := range lines {
		if l.startsAsComment() {
			continue
		}
		if !dotenvLine.MatchString(l.text) || isRandomText(l.text) {
			return nil, 0
		}
		if l.name != "" {
			names = append(names, l.name)
		}
		others++
	}
	names = s.ownNames(names)
	for _, l := range lines {
		if slices.Contains(names, l.name) {
			own = append(own, l)
		}
	}
	return own, others - len(own)
}

// readDotenv reads the lines of a .env file that set this setting.
func (s Setting) readDotenv(own []line, others int) (Reading, error) {
	var r Reading
	first := own[0]
	for _, l := range own {
		mayRepeat := s.IsList && areAllGenerated(l.values)
		switch {
		case !strings.EqualFold(l.name, first.name):
			return r, fmt.Errorf("%s and %s set different variables, and either could be meant; set only %s", first.place, l.place, s.variable())
		case len(own) > 1 && !mayRepeat:
			// A shell would use only the last, so the others may be samples, such as "changeme".
			return r, fmt.Errorf("%s and %s set the same variable; keep one of the two", first.place, own[1].place)
		case !s.isCertain(l):
			return r, fmt.Errorf("%s may not be meant as the secret; write it as %s=value, with no comment", l.place, s.variable())
		}
		if err := s.read(&r, l); err != nil {
			return r, err
		}
	}
	if others > 0 {
		r.warn("its lines that set other variables are ignored")
	}
	return r, nil
}
