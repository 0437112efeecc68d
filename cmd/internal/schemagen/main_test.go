package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const root = "../../.."

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate(root)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if got, err := os.ReadFile(filepath.Join(root, name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is missing or out of date: run go generate ./schemas", name)
		}
	}
	present, err := os.ReadDir(filepath.Join(root, "schemas/fields"))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range present {
		if name := "schemas/fields/" + file.Name(); files[name] == nil {
			t.Errorf("%s belongs to no field: delete it", name)
		}
	}
}

func TestEverySchemaAndKeyIsDescribed(t *testing.T) {
	docs, err := readComments(filepath.Join(root, "schemas"))
	if err != nil {
		t.Fatal(err)
	}
	for name, definition := range asyncAPIDocument(docs, examples{}).Components.Schemas {
		if definition.Description == "" {
			t.Errorf("%s has no comment", name)
		}
		for key, property := range definition.Properties {
			if property.Description == "" {
				t.Errorf("the key %s of %s has no comment", key, name)
			}
		}
	}
}

func TestEveryTopicAndKindOfItemHasAnExample(t *testing.T) {
	all, err := sampleExamples()
	if err != nil {
		t.Fatal(err)
	}
	for _, topic := range eventTopics() {
		kinds := topic.Kinds
		if len(kinds) == 0 {
			kinds = topic.kinds()
		}
		for _, kind := range kinds {
			if all.events[topicKind{topic.Name, kind}] == nil {
				t.Errorf("no sample gives the kind %s on %s", kind, topic.Name)
			}
		}
	}
}

func TestAPageThatLostItsMarkersIsRefused(t *testing.T) {
	for _, page := range []string{"# Title\n<!-- end -->\n", "<!-- generated: kinds -->\n| old |\n"} {
		if _, err := fillBlocks([]byte(page), map[string]block{"kinds": table{{"Kind"}}}); err == nil {
			t.Errorf("no error for %q", page)
		}
	}
}

// These two tables are written by hand, as their other columns are in no Go type.
func TestTheManualHasARowForEveryKindAndReason(t *testing.T) {
	docs, err := readComments(filepath.Join(root, "schemas"))
	if err != nil {
		t.Fatal(err)
	}
	for prefix, name := range map[string]string{"Kind=": "docs/event.md", "Reason=": "docs/topics.md"} {
		page, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		constants := 0
		for key := range docs {
			if value, ok := strings.CutPrefix(key, prefix); ok {
				constants++
				if !bytes.Contains(page, []byte("| "+code(value)+" |")) {
					t.Errorf("%s has no row for %s", name, value)
				}
			}
		}
		if constants == 0 {
			t.Errorf("found no constant %s", prefix)
		}
	}
}
