package main

import (
	"encoding/json"
	"reflect"
	"regexp"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

// asSent matches the paths of the samples that have no fixed type.
var asSent = regexp.MustCompile(`^\.(original\.|data\.messaging_product$|data(\.message)?\.template|user\.identity_key_hash$)`)

func marshal(t *testing.T, tree any) []byte {
	t.Helper()
	text, err := json.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// wrongValues are of types that no key with the given value may have. Strings and numbers are left to the next test,
// since some keys take both.
func wrongValues(value any) []any {
	var wrong []any
	for _, other := range []any{true, map[string]any{}, []any{}} {
		if reflect.TypeOf(other) != reflect.TypeOf(value) {
			wrong = append(wrong, other)
		}
	}
	switch value.(type) {
	case bool, map[string]any, []any:
		wrong = append(wrong, "word", 7)
	}
	return wrong
}

func TestEveryKnownKeyRefusesAWrongType(t *testing.T) {
	tried := map[string]bool{}
	eachSampleEvent(t, func(name string, e schemas.EncodedEvent) {
		dataType := topic{Name: e.Field}.dataType(e.Kind)
		if dataType == reflect.TypeFor[schemas.Untyped]() {
			return
		}
		tree := parse(t, e.JSON)
		walk(tree, "", func(path string, value any, set func(any)) {
			if value == nil || asSent.MatchString(path) || tried[dataType.Name()+path] {
				return
			}
			tried[dataType.Name()+path] = true
			for _, wrong := range wrongValues(value) {
				set(wrong)
				event := marshal(t, tree)
				if validate(t, topicOf(e.Field), event) == nil {
					t.Errorf("%s: the schema accepts %v at %s", name, wrong, path)
				}
				if _, err := decode(event); err == nil && path != ".original" {
					t.Errorf("%s: the Go type accepts %v at %s", name, wrong, path)
				}
			}
			set(value)
		})
	})
	t.Logf("tried %d keys", len(tried))
}

func TestSchemasAreStrictOnKnownKeysAndOpenToTheRest(t *testing.T) {
	for _, c := range []struct {
		name, sample, path, value string
		fits                      bool
	}{
		{"a number for a text", "text", ".data.text.body", `7`, false},
		{"a number for an ID", "template_rejected", ".data.message_template_id", `7`, false},
		{"a number for a timestamp", "text", ".data.timestamp", `1767225600`, false},
		{"a string for a coordinate", "location", ".data.location.latitude", `"52.1"`, false},
		{"a string for a code", "status_failed", ".data.errors[].code", `"131026"`, false},
		{"a short id", "text", ".id", `"9f2c"`, false},
		{"a time that is none", "text", ".occurred_at", `"yesterday"`, false},
		{"another version", "text", ".schema_version", `2`, false},
		{"another topic's field", "text", ".field", `"calls"`, false},
		{"no data", "text", ".data", `null`, false},
		{"a new key", "text", ".data.text", `{"body":"Hi","tone":[1]}`, true},
		{"a new key of a user", "text", ".user", `{"country_code":44}`, true},
		{"a new type", "text", ".data.type", `"hologram"`, true},
		{"a new status", "status_failed", ".data.status", `"shredded"`, true},
		{"a new kind", "text", ".kind", `"poll"`, true},
		{"a new provider", "text", ".provider", `"pigeon"`, true},
		{"a provider's null", "template_rejected", ".data.reason", `null`, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			sample, _ := samples.Get(schemas.ProviderMeta, c.sample)
			e := eventsOf(sample.Provider, sample.Body)[0]
			tree, found := parse(t, e.JSON), false
			walk(tree, "", func(path string, _ any, set func(any)) {
				if path == c.path {
					set(json.RawMessage(c.value))
					found = true
				}
			})
			if !found {
				t.Fatalf("the sample has no %s", c.path)
			}
			e.JSON = marshal(t, tree)
			if c.fits {
				if err := misfit(t, e); err != nil {
					t.Error(err)
				}
			} else if validate(t, e.Field, e.JSON) == nil {
				t.Errorf("the schema accepts %s", e.JSON)
			}
		})
	}
}

// An operator may give a known field no topic of its own.
func TestTheUnknownTopicTakesEveryFieldAndKind(t *testing.T) {
	eachSampleEvent(t, func(name string, e schemas.EncodedEvent) {
		if err := validate(t, unknown, e.JSON); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	})
	if err := validate(t, unknown, bareEvent("polls", `"vote"`, `{"id":7}`)); err != nil {
		t.Error(err)
	}
}
