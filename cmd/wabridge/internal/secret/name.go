package secret

import (
	"regexp"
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

// isMeantBy reports whether a name is the setting's own, or the end of it, as APP_SECRET is of META_APP_SECRET.
// So it is for no name at all.
func (s Setting) isMeantBy(name string) bool {
	return s.isNamed(name) || strings.HasSuffix(squeezed(s.Name), squeezed(name))
}

// mayBeMeantBy also takes a name such as FB_APP_SECRET. That is enough in a file of one line, which holds nothing else.
func (s Setting) mayBeMeantBy(name string) bool {
	words := strings.Split(s.Name, "_")
	lastTwoWords := strings.Join(words[max(0, len(words)-2):], "")
	return s.isMeantBy(name) || strings.HasSuffix(squeezed(name), lastTwoWords)
}
