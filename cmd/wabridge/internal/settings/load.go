package settings

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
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
		return nil, found.err()
	}
	src.current = s
	return s, nil
}

// build does no I/O: it takes the content of files from its argument.
func (src *source) build(content files) (*Settings, faults) {
	var found faults
	texts := map[string]string{}
	for _, d := range declarations {
		text, err := src.text(d, content)
		if err != nil {
			found.add(d.name, src.describe(d), err)
			continue
		}
		texts[d.name] = text
	}

	s := &Settings{source: src}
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

// text gives a setting in one form wherever it came from: trimmed, a list with one item a line, and "" if not set.
func (src *source) text(d declaration, content files) (string, error) {
	if variable := d.fileVariable(); src.given.has(variable) {
		if variable != d.name && src.given.has(d.name) {
			return "", fmt.Errorf("%s%s is set too; keep one of the two", prefix, d.name)
		}
		text, _, err := content[d.name].read(d)
		return text, err
	}
	value := src.given[d.name]
	if value == "" {
		value = src.defaults[d.name]
	}
	if value == "" {
		return "", nil
	}
	if d.isList {
		value = strings.ReplaceAll(value, ",", "\n")
	}
	items := lines(value)
	if len(items) == 0 {
		return "", errors.New("it is blank; give it a value or remove it")
	}
	if choices := strings.Fields(d.field.Tag.Get("choices")); len(choices) > 0 {
		return choose(strings.TrimSpace(value), choices)
	}
	return joinItems(d, items)
}

func choose(value string, choices []string) (string, error) {
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, value) })
	if i < 0 {
		return "", fmt.Errorf("%q is not known; use one of %s", value, strings.Join(choices, ", "))
	}
	return choices[i], nil
}
