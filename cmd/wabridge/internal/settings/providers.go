package settings

import (
	"errors"
	"iter"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// tagged gives the settings that have a tag, each with its value for it.
func tagged(tag string) iter.Seq2[declaration, string] {
	return func(yield func(declaration, string) bool) {
		for _, d := range declarations {
			if value := d.field.Tag.Get(tag); value != "" && !yield(d, value) {
				return
			}
		}
	}
}

// DevCredentials gives the name and the public value of each credential that dev and send agree on.
func DevCredentials() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for d, value := range tagged("dev") {
			if !yield(d.name, value) {
				return
			}
		}
	}
}

// providers checks what the tags of [bridge.Credentials] ask for.
func (v *validation) providers() {
	var enabling []string
	for d := range tagged("enables") {
		enabling = append(enabling, d.name)
	}
	if slices.Contains(v.source.needs, NeedProvider) && !slices.ContainsFunc(enabling, v.isSet) {
		v.refuse("no provider is on; set "+strings.Repeat("%s, ", len(enabling)-2)+"%s or %s, or try 'wabridge dev'", enabling...)
	}
	for d, other := range tagged("pair") {
		v.requires(d.name, other)
		v.requires(other, d.name)
	}
	for d, format := range tagged("format") {
		for _, text := range v.texts(d) {
			v.check(d.name, formats[format](text))
		}
	}
}

// texts gives a setting that is a text or a list of them.
func (s *Settings) texts(d declaration) []string {
	value := reflect.ValueOf(s).Elem().FieldByIndex(d.field.Index)
	if list, isList := reflect.TypeAssert[[]string](value); isList {
		return list
	}
	return []string{value.String()}
}

// formats never show the text, which may be a secret.
var formats = map[string]func(text string) error{"username": checkUsername, "header": checkHeaderName}

func checkUsername(text string) error {
	if strings.Contains(text, ":") {
		return errors.New("it holds a colon, which Basic authentication cannot carry; choose another name")
	}
	return nil
}

var headerName = regexp.MustCompile(`^[\w.-]+$`)

func checkHeaderName(text string) error {
	if !headerName.MatchString(text) {
		return errors.New("it is not a header's name; give the name alone, such as YCloud-Signature")
	}
	return nil
}
