package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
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

func TestEveryKindOnEveryTopicIsJudgedAsTheReleaseDid(t *testing.T) {
	kinds := []string{`"poll"`, `""`, `7`, `1.5`, `true`, `null`, `{}`, `["message"]`}
	for _, kind := range everyKind() {
		kinds = append(kinds, fmt.Sprintf("%q", kind))
	}
	data := []string{`{}`, `{"novel":[1]}`, `{"id":[],"timestamp":[]}`, `null`, `[]`, `"word"`, `7`, `true`}
	verdicts := map[bool]int{}
	for topic, released := range releasedSchemas(t) {
		for _, field := range []string{topic, "messages", "novel"} {
			for _, kind := range kinds {
				for _, data := range data {
					event := fmt.Appendf(nil, `{"schema_version":1,"id":"%032d","provider":"meta","received_at":"2026-01-01T00:00:00Z",`+
						`"field":%q,"kind":%s,"data":%s}`, 0, field, kind, data)
					accepted := released.Validate(parse(t, event)) == nil
					verdicts[accepted]++
					if err := validate(t, topic, event); accepted != (err == nil) {
						t.Errorf("on %q the release accepted (%t) %s, and now: %v", topic, accepted, event, err)
					}
				}
			}
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("the release accepted %d events and refused %d", verdicts[true], verdicts[false])
	}
}

// recordedEvents are those of the golden files, which a release wrote, and those of today's samples.
func recordedEvents(t *testing.T) (events [][]byte) {
	t.Helper()
	paths, err := filepath.Glob(root + "/bridge/testdata/*/*.events.jsonl")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d golden files: %v", len(paths), err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(text) {
			events = append(events, line)
		}
	}
	eachSampleEvent(t, func(_ string, e schemas.EncodedEvent) { events = append(events, e.JSON) })
	return events
}

func TestNoValueThatTheReleaseAcceptedIsRefused(t *testing.T) {
	released, tried := releasedSchemas(t), map[string]bool{}
	for _, text := range recordedEvents(t) {
		event, err := schemas.Decode(text)
		if err != nil {
			t.Fatal(err)
		}
		topic, tree := topicOf(event.Field), parse(t, text)
		if released[topic] == nil {
			continue // a later field
		}
		for _, on := range []string{"", topic, unknown} {
			if err := validate(t, on, text); err != nil && released[on].Validate(tree) == nil {
				t.Errorf("on %q, %s: %v", on, text, err)
			}
		}
		walk(tree, "", func(path string, value any, set func(any)) {
			if place := fmt.Sprint(topic, " ", event.Kind, " ", path); !tried[place] {
				tried[place] = true
				if lost := lostValues(t, released[topic], topic, tree, set); len(lost) > 0 {
					t.Errorf("%s no longer takes %v", place, lost)
				}
				set(value)
			}
		})
	}
	t.Logf("tried %d keys", len(tried))
}

// lostValues sets one key of an event to each JSON type, and gives the values that only the release accepts.
// A key in data or extras that the release did not know may gain a type, so it loses none.
func lostValues(t *testing.T, released *jsonschema.Schema, topic string, event any, set func(any)) (lost []any) {
	t.Helper()
	wasKnown := false
	for _, value := range []any{nil, true, 7, 1.5, "word", map[string]any{}, []any{}, []any{nil}} {
		set(value)
		text := marshal(t, event)
		if released.Validate(parse(t, text)) != nil {
			wasKnown = true
		} else if validate(t, topic, text) != nil {
			lost = append(lost, value)
		}
	}
	if !wasKnown {
		return nil
	}
	return lost
}
