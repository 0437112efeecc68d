package main

import (
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

func eachSampleEvent(t *testing.T, visit func(name string, e schemas.EncodedEvent)) {
	t.Helper()
	for _, s := range samples.All() {
		name := string(s.Provider) + "/" + s.Name
		events := eventsOf(s.Provider, s.Body)
		if len(events) == 0 {
			t.Errorf("%s gives no event", name)
		}
		for _, e := range events {
			visit(name, e)
		}
	}
}

func TestEverySampleFitsItsSchemaAndItsGoType(t *testing.T) {
	eachSampleEvent(t, func(name string, e schemas.EncodedEvent) {
		if err := misfit(t, e); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		// A schema says nothing of the data of a kind that its field does not list.
		all := eventTopics()
		i := slices.IndexFunc(all, func(t topic) bool { return t.Name == topicOf(e.Field) })
		if !slices.Contains(all[i].kinds(), e.Kind) {
			t.Errorf("%s: the field %s does not list the kind %s", name, e.Field, e.Kind)
		}
	})
}

// The schemas are open, so a mistyped key in a Go type would fit every event.
func TestTheGoTypesKnowEveryKeyOfTheSamples(t *testing.T) {
	eachSampleEvent(t, func(name string, e schemas.EncodedEvent) {
		again, err := decode(e.JSON)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		kept := map[string]bool{".data.messaging_product": true, ".extras.field": true}
		walk(parse(t, again), "", func(path string, _ any, _ func(any)) { kept[path] = true })
		walk(parse(t, e.JSON), "", func(path string, value any, _ func(any)) {
			if isZero := value == nil || value == false || value == ""; !kept[path] && !isZero {
				t.Errorf("%s: decoding drops %s", name, path)
			}
		})
	})
}

func TestPublicBodiesFitTheirSchemasAndGoTypes(t *testing.T) {
	corpus := os.DirFS(root + "/../shared/corpus")
	if _, err := fs.Stat(corpus, "."); err != nil {
		t.Skip("no corpus of public bodies beside the repository")
	}
	var bodies, events int
	err := fs.WalkDir(corpus, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".json") {
			return err
		}
		body, err := fs.ReadFile(corpus, name)
		split := eventsOf(bridge.Detect(body), body)
		if len(split) == 0 {
			t.Errorf("%s gives no event", name)
		}
		bodies, events = bodies+1, events+len(split)
		for _, e := range split {
			if err := misfit(t, e); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
		return err
	})
	if err != nil || bodies == 0 {
		t.Fatalf("read %d bodies: %v", bodies, err)
	}
	t.Logf("%d bodies gave %d events", bodies, events)
}
