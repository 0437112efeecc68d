package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/wabridge/wabridge/schemas"
)

// releasedSchemas gives the schemas of the first release by topic, with the event's own under "". Never make the archive anew.
func releasedSchemas(t *testing.T) map[string]*jsonschema.Schema {
	t.Helper()
	archive, err := zip.OpenReader("testdata/schemas_v1.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	names, err := fs.Glob(archive, "fields/*.json")
	if err != nil || len(names) == 0 {
		t.Fatalf("found %d fields: %v", len(names), err)
	}
	files := map[string]string{"": "event.json"}
	for _, name := range names {
		files[strings.TrimSuffix(path.Base(name), ".json")] = name
	}
	all := map[string]*jsonschema.Schema{}
	for topic, name := range files {
		text, err := fs.ReadFile(archive, name)
		if err == nil {
			all[topic], err = compile(text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return all
}

// bareEvent has only the required members. Its kind and data are given as JSON.
func bareEvent(field, kind, data string) []byte {
	return fmt.Appendf(nil, `{"schema_version":1,"id":"%032d","provider":"meta","received_at":"2026-01-01T00:00:00Z",`+
		`"field":%q,"kind":%s,"data":%s}`, 0, field, kind, data)
}

func TestEveryKindOnEveryTopicIsJudgedAsTheReleaseDid(t *testing.T) {
	kinds := []string{`"poll"`, `""`, `7`, `1.5`, `true`, `null`, `{}`, `["message"]`}
	for _, kind := range everyKind() {
		kinds = append(kinds, fmt.Sprintf("%q", kind))
	}
	data := []string{`{}`, `{"novel":[1]}`, `{"id":[],"timestamp":[]}`, `null`, `[]`, `"word"`, `7`, `true`}
	verdicts := map[bool]int{}
	for topic, released := range releasedSchemas(t) {
		for _, kind := range kinds {
			events := [][]byte{bareEvent("novel", kind, `{}`)}
			for _, data := range data {
				events = append(events, bareEvent(topic, kind, data))
			}
			for _, event := range events {
				accepted := released.Validate(parse(t, event)) == nil
				verdicts[accepted]++
				if err := validate(t, topic, event); accepted != (err == nil) {
					t.Errorf("on %q the release accepted (%t) %s, and now: %v", topic, accepted, event, err)
				}
			}
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("the release accepted %d events and refused %d", verdicts[true], verdicts[false])
	}
}

// A key that the release did not know is not tried: it may gain a type.
func TestEveryKeyOfTheReleaseTakesAllThatItTook(t *testing.T) {
	accepted := 0
	for topic, released := range releasedSchemas(t) {
		keys := keyVisitor{seen: map[*jsonschema.Schema]bool{}, visit: func(eventWith placement) {
			for _, value := range []any{nil, true, 7, 1.5, "word", "2026-01-01T00:00:00Z", map[string]any{}, []any{}} {
				if event := eventWith(value); released.Validate(event) == nil {
					accepted++
					if err := validate(t, topic, marshal(t, event)); err != nil {
						t.Errorf("on %q, %s: %v", topic, marshal(t, event), err)
					}
				}
			}
		}}
		keys.walk(released, inBareEvent(t, topic, schemas.KindChange))
		for _, rule := range released.AllOf {
			kind := schemas.Kind(fmt.Sprint(*rule.If.Properties["kind"].Const))
			keys.walk(rule.Then, inBareEvent(t, topic, kind))
		}
	}
	if accepted == 0 {
		t.Error("the release accepted nothing")
	}
	t.Logf("the release accepted %d events", accepted)
}

// placement gives an event that has the value at one place.
type placement func(value any) (event any)

// inBareEvent places an object's members among an event's own.
func inBareEvent(t *testing.T, field string, kind schemas.Kind) placement {
	t.Helper()
	bare := parse(t, bareEvent(field, fmt.Sprintf("%q", kind), "{}")).(map[string]any)
	return func(members any) any {
		event := maps.Clone(bare)
		maps.Copy(event, members.(map[string]any))
		return event
	}
}

// keyVisitor visits each key and each array's item that a schema describes, once.
type keyVisitor struct {
	seen  map[*jsonschema.Schema]bool
	visit func(placement)
}

func (k keyVisitor) walk(s *jsonschema.Schema, place placement) {
	if s == nil || k.seen[s] {
		return
	}
	k.seen[s] = true
	enter := func(inner *jsonschema.Schema, place placement) {
		k.visit(place)
		k.walk(inner, place)
	}
	k.walk(s.Ref, place)
	for key, property := range s.Properties {
		enter(property, func(value any) any { return place(map[string]any{key: value}) })
	}
	if s.Items2020 != nil {
		enter(s.Items2020, func(value any) any { return place([]any{value}) })
	}
}

func TestEventsThatTheReleaseWroteStillFit(t *testing.T) {
	paths, err := filepath.Glob(root + "/bridge/testdata/*/*.events.jsonl")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d golden files: %v", len(paths), err)
	}
	for _, name := range paths {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(text) {
			event, err := schemas.Decode(line)
			if err != nil {
				t.Fatal(err)
			}
			for _, topic := range []string{"", topicOf(event.Field)} {
				if err := validate(t, topic, line); err != nil {
					t.Errorf("%s on %q: %v", name, topic, err)
				}
			}
		}
	}
}
