package secret

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// read adds the secrets of one line to a reading.
func (s Setting) read(r *Reading, l line) error {
	switch {
	case s.isNamed(l.name) && slices.Equal(l.values, []string{""}):
		return fmt.Errorf("%s names the setting but gives it no value; save the secret alone", l.place)
	case s.isCertain(l):
		r.addValues(l)
		if s.IsList && l.mayBeSentWhole() {
			r.Secrets = append(r.Secrets, l.text)
		}
	case strings.HasPrefix(l.name, settingPrefix) && !s.isNamed(l.name):
		return fmt.Errorf("%s sets another variable; save this secret alone", l.place)
	default:
		r.addWhole(l)
	}
	return nil
}

// isCertain reports whether a line's values are the secrets, so that the rest of it is not part of a password.
// That is so when the line names this very setting. It is also safe for generated secrets in a list, since nobody can guess them.
func (s Setting) isCertain(l line) bool {
	if s.isNamed(l.name) {
		return len(l.values) == 1 || s.IsList && len(l.values) > 1
	}
	return s.IsList && s.mayBeMeantBy(l.name) && areAllGenerated(l.presentValues())
}

// mayBeSentWhole reports whether a sender may have been given the whole line, quotes and all.
// Accepting it is safe, since whoever knows the line knows the secret in it.
func (l line) mayBeSentWhole() bool {
	return l.extra != "" && len(l.presentValues()) > 0 && !strings.ContainsFunc(l.text, unicode.IsControl)
}

// presentValues leaves out the values that are no secret.
func (l line) presentValues() []string {
	return slices.DeleteFunc(slices.Clone(l.values), func(value string) bool { return WhyMissing(value) != "" })
}

// whyMissing says why the line is no secret, or gives "". So it is when all its values are none, as in TOKEN="".
func (l line) whyMissing() string {
	if len(l.values) > 0 && len(l.presentValues()) == 0 {
		return cmp.Or(WhyMissing(l.text), WhyMissing(l.values[0]))
	}
	return WhyMissing(l.text)
}

func (r *Reading) addValues(l line) {
	for _, value := range l.values {
		reason := WhyMissing(value)
		if reason != "" {
			r.miss("a value in "+l.place, reason)
			continue
		}
		r.Secrets = append(r.Secrets, value)
		if likelyComment.MatchString(value) {
			r.warn("a value in " + l.place + " may end in a comment, and all of it counts as the secret")
		}
	}
}

// addWhole takes the line for a password, which may hold any character.
func (r *Reading) addWhole(l line) {
	reason := l.whyMissing()
	if reason != "" {
		r.miss(l.place, reason)
		return
	}
	r.Secrets = append(r.Secrets, l.text)
	if l.extra != "" {
		r.warn(l.place + " " + l.extra + ", and all of it counts as the secret")
	}
}
