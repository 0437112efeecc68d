package settings

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/caarlos0/env/v11"
)

// Need is something that a command cannot do without.
type Need int

const (
	// NeedProvider asks for the credential of at least one provider.
	NeedProvider Need = iota
	// NeedBrokers asks for KAFKA_BROKERS.
	NeedBrokers
)

// Load reads the settings, or reports every fault, one a line. The defaults, keyed without WABRIDGE_,
// replace the declared ones.
func Load(environ []string, defaults map[string]string, needs ...Need) (*Settings, error) {
	src := &source{given: newEnvironment(environ), defaults: defaults, needs: needs}
	src.good = src.readFiles(nil)
	s, found := src.build(src.good)
	if len(found) > 0 {
		// A secret that counts as not set often explains a fault, such as that no provider is on.
		return nil, slices.Concat(found, missingSecrets(s.doubts), strandedSpool(s.SpoolDir)).err()
	}
	src.current = s
	return s, nil
}

// build takes the content of files from its argument.
func (src *source) build(content files) (*Settings, faults) {
	s := &Settings{source: src, isGiven: map[string]bool{}}
	var found faults
	texts := map[string]string{}
	for _, d := range declarations {
		v, err := src.valueOf(d, content)
		s.isGiven[d.name] = v.text != "" || err != nil
		switch {
		case err != nil:
			found.add(d.name, src.describe(d), err)
		case v.text != "":
			texts[d.name] = v.text
			s.doubts = append(s.doubts, v.doubts...)
		case src.current != nil && src.current.isGiven[d.name]:
			// A file that loses its secret while the bridge runs is a bad file, so the old secret stays in use.
			found = append(found, missingSecrets(v.doubts, d.name)...)
			s.isGiven[d.name] = true
		default:
			fallback, err := readVariable(d, src.defaults[d.name])
			if err != nil {
				found.add(d.name, d.name, err)
			}
			texts[d.name] = fallback.text
			for _, doubt := range v.doubts {
				if doubt.IsMissing {
					doubt.Text += "; the setting counts as not set"
				}
				s.doubts = append(s.doubts, doubt)
			}
		}
	}

	var failed env.AggregateError
	errors.As(env.ParseWithOptions(s, env.Options{Environment: texts, FuncMap: parsers}), &failed)
	causes := map[string]error{}
	for _, err := range failed.Errors {
		var parse env.ParseError
		if !errors.As(err, &parse) {
			panic(err) // a mistake in the tags, which any test meets
		}
		causes[parse.Name] = parse.Err
	}
	for _, d := range declarations {
		if err := causes[d.field.Name]; err != nil {
			found.add(d.name, src.describe(d), err)
		} else if texts[d.name] != "" && s.isUnderMinimum(d) {
			found.add(d.name, d.name, fmt.Errorf("%q is too little; set at least %s", texts[d.name], d.field.Tag.Get("min")))
		}
	}
	return s, s.validate(found)
}

// minimums has each min tag parsed as its field is. It is lazy because Go cannot order initialization through reflection.
var minimums = sync.OnceValue(func() *Settings {
	options := env.Options{Environment: map[string]string{}, DefaultValueTagName: "min", FuncMap: parsers}
	return new(env.Must(env.ParseAsWithOptions[Settings](options)))
})

func (s *Settings) isUnderMinimum(d declaration) bool {
	number := func(s *Settings) int64 { return reflect.ValueOf(s).Elem().FieldByIndex(d.field.Index).Int() }
	return d.field.Tag.Get("min") != "" && number(s) < number(minimums())
}
