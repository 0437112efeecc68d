package secret

import (
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// isJSON reports whether text is a JSON object or array.
func isJSON(text string) bool {
	return strings.IndexAny(text, "{[") == 0 && json.Valid([]byte(text))
}

var startOfJSON = regexp.MustCompile(`^[{[]\s*("|//)`)

func isBrokenJSON(text string) bool { return startOfJSON.MatchString(text) && !isJSON(text) }

// readJSON reads JSON of several lines. It is never a password, so it must say which values are the secrets.
func (s Setting) readJSON(text string) (Reading, error) {
	var r Reading
	l := s.takeApart("the JSON", text)
	if !s.isCertain(l) || !s.isMeantBy(l.name) {
		return r, errors.New("it is JSON that does not say which values are the secrets; name their member " + s.variable())
	}
	r.addValues(l)
	return r, nil
}

// valuesOfJSON reads an array of strings, or the member of an object that is meant for the setting.
func (s Setting) valuesOfJSON(text string) (key string, values []string) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &object) == nil {
		keys := slices.Collect(maps.Keys(object))
		isOwn := s.mayBeMeantBy
		if slices.ContainsFunc(keys, s.isNamed) {
			isOwn = s.isNamed
		}
		keys = slices.DeleteFunc(keys, func(key string) bool { return !isOwn(key) })
		if len(keys) != 1 {
			return "", nil
		}
		key = keys[0]
		text = string(object[key])
	}
	if !strings.HasPrefix(text, "[") {
		text = "[" + text + "]"
	}
	if json.Unmarshal([]byte(text), &values) != nil {
		return "", nil
	}
	if len(values) == 0 {
		return key, []string{""}
	}
	return key, values
}
