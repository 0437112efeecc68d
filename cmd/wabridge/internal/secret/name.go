package secret

import (
	"regexp"
	"slices"
	"strings"
)

const settingPrefix = "WABRIDGE_"

func (s Setting) variable() string { return settingPrefix + s.Name }

// isNamed reports whether a name is the setting's own, with or without the prefix.
func (s Setting) isNamed(name string) bool {
	return strings.EqualFold(name, s.Name) || strings.EqualFold(name, s.variable())
}

var wordBreak = regexp.MustCompile(`[_.-]`)

// squeezed makes APP_SECRET, app-secret and appSecret equal.
func squeezed(name string) string { return wordBreak.ReplaceAllString(strings.ToUpper(name), "") }

// endsWith reports whether a name is the end of the setting's, as APP_SECRET is of META_APP_SECRET. No name at all is too.
func (s Setting) endsWith(name string) bool {
	return strings.HasSuffix(squeezed(s.Name), squeezed(name))
}

// mayBeNamed reports whether a name could mean the setting. SECRET and FB_APP_SECRET could mean META_APP_SECRET,
// and VERIFY_TOKEN could not.
func (s Setting) mayBeNamed(name string) bool {
	words := strings.Split(s.Name, "_")
	lastTwoWords := strings.Join(words[max(0, len(words)-2):], "")
	return s.endsWith(name) || strings.HasSuffix(squeezed(name), lastTwoWords)
}

// ownNames picks the setting's own name from those in a file. If that is not there, it picks the names that could mean the setting.
func (s Setting) ownNames(names []string) (own []string) {
	isOwn := s.mayBeNamed
	if slices.ContainsFunc(names, s.isNamed) {
		isOwn = s.isNamed
	}
	for _, name := range names {
		if isOwn(name) {
			own = append(own, name)
		}
	}
	return own
}
