package bridge_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

var swapSeed = flag.Uint64("swap-seed", 1, "chooses the values that are swapped into the samples")

type sampleBody struct {
	name     string
	provider schemas.Provider
	body     string
}

// sampleBodies reads the golden bodies and the samples of the send command, whose package this one may not import.
func sampleBodies(tb testing.TB) (all []sampleBody) {
	tb.Helper()
	paths, _ := filepath.Glob("../cmd/internal/samples/*/*.json")
	if len(paths) == 0 {
		tb.Fatal("found no samples")
	}
	for _, path := range paths {
		var compact bytes.Buffer
		body, err := os.ReadFile(path)
		if err == nil {
			err = json.Compact(&compact, body)
		}
		if err != nil {
			tb.Fatal(err)
		}
		provider := filepath.Base(filepath.Dir(path))
		all = append(all, sampleBody{provider + "/" + filepath.Base(path), schemas.Provider(provider), compact.String()})
	}
	for _, file := range goldenFiles(tb) {
		for i, body := range file.bodies {
			all = append(all, sampleBody{fmt.Sprint(file.eventsPath, "/", i), file.provider, body})
		}
	}
	return all
}

// valuesOfEachType are those at which a conversion could go wrong.
var valuesOfEachType = [][]string{
	{`null`},
	{`true`, `false`},
	{`4711`, `-47`, `47.5`, `47.0`, `47e2`, `9223372036854775808`, `47e999`},
	{`"word"`, `""`, `"4711"`, `"47.5"`, `"047"`, `"true"`, `"47e999"`, `"BR.4711"`},
	{`[]`, `[null]`, `["word",4711]`, `[{"code":"word"},[true]]`},
	{`{}`, `{"id":4711,"ID":{}}`, `{"text":[4711],"details":false}`},
}

// eachValue visits every value inside a tree, with a function that replaces it.
func eachValue(node any, visit func(value any, set func(any))) {
	switch node := node.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(node)) {
			visit(node[key], func(value any) { node[key] = value })
			eachValue(node[key], visit)
		}
	case []any:
		for i := range node {
			visit(node[i], func(value any) { node[i] = value })
			eachValue(node[i], visit)
		}
	}
}

func jsonTree(t *testing.T, text string) (tree any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&tree); err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestEverySampleFitsWithEachValueSwappedForEveryOtherType(t *testing.T) {
	for i, sample := range sampleBodies(t) {
		t.Run(sample.name, func(t *testing.T) {
			t.Parallel()
			random, tree := rand.New(rand.NewPCG(*swapSeed, uint64(i))), jsonTree(t, sample.body)
			eachValue(tree, func(value any, set func(any)) {
				defer set(value)
				for _, values := range valuesOfEachType {
					other := jsonTree(t, values[random.IntN(len(values))])
					if reflect.TypeOf(other) == reflect.TypeOf(value) {
						continue
					}
					set(other)
					body, err := json.Marshal(tree)
					if err != nil {
						t.Fatal(err)
					}
					splittest.Split(t, sample.provider, string(body))
				}
			})
		})
	}
}

// filled is JSON with every key of a Go type, down to a depth where each has the given value.
func filled(t reflect.Type, depth int, value string) string {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return filled(t.Elem(), depth, value)
	case depth > 0 && kind == reflect.Slice && t != reflect.TypeFor[json.RawMessage]():
		return "[" + filled(t.Elem(), depth-1, value) + "]"
	case depth > 0 && kind == reflect.Struct:
		var members []string
		for _, field := range reflect.VisibleFields(t) {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); !field.Anonymous {
				members = append(members, fmt.Sprintf("%q:%s", key, filled(field.Type, depth-1, value)))
			}
		}
		return "{" + strings.Join(members, ",") + "}"
	default:
		return value
	}
}

// No sample has some of the keys.
func TestEveryKeyOfEveryTypeFitsWhateverItsValue(t *testing.T) {
	arrays := map[schemas.Kind]string{
		schemas.KindMessage: "messages", schemas.KindStatus: "statuses", schemas.KindError: "errors", schemas.KindEcho: "message_echoes",
		schemas.KindCall: "calls", schemas.KindUserAction: "user_actions", schemas.KindContact: "state_sync",
		schemas.KindPreference: "user_preferences", schemas.KindConversion: "automatic_events", schemas.KindGroup: "groups",
	}
	tried := map[reflect.Type]bool{}
	for _, field := range schemas.Fields() {
		for _, kind := range append(field.Kinds, schemas.KindChange) {
			goType := reflect.TypeOf(schemas.Event{Field: field.Name, Kind: kind}.NewData()).Elem()
			if tried[goType] || goType.Kind() != reflect.Struct {
				continue
			}
			tried[goType] = true
			for depth := 1; depth <= 6; depth++ {
				for _, value := range slices.Concat(valuesOfEachType...) {
					name, item := field.Name, filled(goType, depth, value)
					if kind != schemas.KindChange {
						// Only here does the array alone settle the kind.
						name, item = "messages", `{"`+arrays[kind]+`":[`+item+`]}`
					}
					batch := splittest.Split(t, schemas.ProviderMeta, splittest.Envelope(`{"field":"`+name+`","value":`+item+`}`))
					if len(batch.Events) != 1 || batch.Events[0].Kind != kind || batch.Fault != nil {
						t.Fatalf("got %d events and the fault %v for the %s %s", len(batch.Events), batch.Fault, kind, item)
					}
				}
			}
		}
	}
}
