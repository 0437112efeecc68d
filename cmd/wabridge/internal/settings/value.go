package settings

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
)

// value is a setting in one form, wherever it came from.
type value struct {
	// text is trimmed, and a list has one item a line. It is "" if the setting is not set, or holds no secret where it should.
	text   string
	doubts []secret.Doubt
}

// valueOf reads a setting from its variable or its file. It knows nothing of defaults.
func (src *source) valueOf(d declaration, content files) (value, error) {
	var direct value
	var err error
	if !d.isPEM {
		direct, err = readVariable(d, src.given[d.name])
		direct.nameDoubts(d.name)
	}
	if !src.given.has(d.fileVariable()) {
		return direct, err
	}
	if direct.text != "" || err != nil {
		return value{}, fmt.Errorf("%s%s is set too; keep one of the two", prefix, d.name)
	}
	filed, err := content[d.name].read(d)
	if len(filed.doubts) > 0 { // describe looks at the disk
		filed.nameDoubts(src.describe(d))
	}
	filed.doubts = append(direct.doubts, filed.doubts...)
	return filed, err
}

func readVariable(d declaration, text string) (value, error) {
	if text == "" {
		return value{}, nil
	}
	if d.holdsSecrets() {
		return secretValue(d, text, secret.Setting.ReadVariable)
	}

	if d.isList {
		// Comments go first, or a comma in one would make an item of the words after it.
		list := d.comment().ReplaceAllString(text, "")
		if list != text && strings.TrimSpace(list) == "" {
			return value{}, errors.New("it is only a comment; give it a value or remove it")
		}
		text = strings.ReplaceAll(list, ",", "\n")
	}
	items := lines(text)
	if len(items) == 0 {
		return value{}, errors.New("it is blank; give it a value or remove it")
	}
	var err error
	if choices := strings.Fields(d.field.Tag.Get("choices")); len(choices) > 0 {
		text, err = choose(strings.TrimSpace(text), choices)
	} else {
		text, err = joinItems(d, items)
	}
	return value{text: text}, err
}

var (
	// systemd drops the space between a closing quote and a comment, so a space after the # counts too.
	commentInList = regexp.MustCompile(`(?m)((^|[ \t,])#|#[ \t]|[ \t]//)[^\r\n]*`)
	// No network holds a #.
	commentInNetworks = regexp.MustCompile(`(?m)(#|(^|[ \t,])//)[^\r\n]*`)
)

// comment matches a comment in a list that is not secret.
func (d declaration) comment() *regexp.Regexp {
	if d.field.Type == reflect.TypeFor[networks]() {
		return commentInNetworks
	}
	return commentInList
}

func choose(text string, choices []string) (string, error) {
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, text) })
	if i < 0 {
		return "", fmt.Errorf("%q is not known; use one of %s", text, strings.Join(choices, ", "))
	}
	return choices[i], nil
}

func joinItems(d declaration, items []string) (string, error) {
	if !d.isList && !d.isPEM && len(items) > 1 {
		return "", fmt.Errorf("it has %d lines; give one value, on one line", len(items))
	}
	isGarbled := func(item string) bool {
		return !utf8.ValidString(item) || strings.ContainsFunc(item, unicode.IsControl)
	}
	if d.holdsSecrets() && slices.ContainsFunc(items, isGarbled) {
		return "", errors.New("it holds a control character or is not UTF-8; save the secret alone, as UTF-8 text")
	}
	return strings.Join(items, "\n"), nil
}
