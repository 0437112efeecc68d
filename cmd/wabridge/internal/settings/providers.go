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
	isBridge := slices.Contains(v.source.needs, NeedProvider)
	if isBridge && !slices.ContainsFunc(enabling, v.isSet) {
		v.refuse("no provider is on; set "+strings.Repeat("%s, ", len(enabling)-2)+"%s or %s, or try 'wabridge dev'", enabling...)
	}
	for d, other := range tagged("needs") {
		if isBridge && v.isSet(d.name) && !v.isSet(other) {
			v.refuse("%s is set but %s is not, and no webhook could be checked without it; set it too", d.name, other)
		}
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

// SpoolWarnings names each provider that is on, by the operator's choice, and loses webhooks without the spool.
func (s *Settings) SpoolWarnings() (warnings []string) {
	for d, reason := range tagged("spool") {
		if s.SpoolDir == "" && !s.IsDefault(d.name) {
			warnings = append(warnings, reason+", so without the spool its webhooks are lost while Kafka is down")
		}
	}
	return warnings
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
var formats = map[string]func(text string) error{
	"username": checkUsername, "header": checkHeaderName, "origin": checkOrigin, "no SID": checkIsNoSID,
}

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

var holdsRoute = regexp.MustCompile(`[^/]/webhook(/|$)`)

// checkOrigin wants what comes before the routes in a public URL.
func checkOrigin(text string) error {
	if strings.ContainsAny(text, "@?#") || holdsRoute.MatchString(text) {
		return errors.New("give only what comes before /webhook, with no login, query or fragment, such as https://hooks.example.com")
	}
	if new(serviceURL).UnmarshalText([]byte(text)) != nil {
		return errors.New("it is not a URL; write the scheme and the host, such as https://hooks.example.com")
	}
	return nil
}

var twilioSID = regexp.MustCompile(`^(AC|SK)[[:xdigit:]]{32}$`)

// checkIsNoSID refuses what stands beside the token in Twilio's console.
func checkIsNoSID(text string) error {
	if twilioSID.MatchString(text) {
		return errors.New("it is the SID of an account or an API key, which signs nothing; give the account's auth token")
	}
	return nil
}
