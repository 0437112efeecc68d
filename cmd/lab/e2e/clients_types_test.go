package e2e

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/schemas"
)

func TestClientsOfTheManualNarrowOnKindWithNoCast(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ language, file, typeError string }{{"ts", "report.ts", "error TS2322"}, {"python", "report.py", "-attr]"}} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			w, b := newWorkspace(t), startBridge(t, nil)
			w.env = append(w.env, "WABRIDGE_KAFKA_BROKERS="+b.Settings["KAFKA_BROKERS"], "WABRIDGE_TOPIC_PREFIX="+b.Settings["TOPIC_PREFIX"])
			b.deliver(t, schemas.ProviderMeta, textsBody("wamid.typed"))
			b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "image"))
			b.deliver(t, schemas.ProviderMeta, metaBody(fieldChange("messages",
				`{`+sampleMetadata+`,"statuses":[{"id":"wamid.out","status":"failed","errors":[{"code":131026}]}]}`)))

			program, commands := manualListing(t, c.language, c.file), manualListing(t, "sh", c.file)
			wantNoMention(t, program, " as ", "any", "Any", "cast", "ignore", "@ts-")
			w.write(t, c.file, program)
			wantEqual(t, "printed", linesStarting(w.mustRun(t, commands), "text", "failed"), []string{`text "Has my order shipped?"`, "failed 131026"})

			// Data that had no type would let a wrong key through as well.
			for _, key := range []string{".body", ".code"} {
				w.write(t, c.file, strings.ReplaceAll(program, key, key+"_mistyped"))
				wantMentions(t, w.run(t, commands).stdout, c.typeError)
			}
		})
	}
}

// topicEvent is an event with the name of its topic's schema.
type topicEvent struct {
	Schema string          `json:"schema"`
	Value  json.RawMessage `json:"value"`
	event  schemas.Event
}

// writeSchemasAndEvents puts each schema in schemas/, and gives what the topics hold after every sample and more bodies.
func writeSchemasAndEvents(t *testing.T, w *workspace, more ...[]byte) (events []topicEvent) {
	t.Helper()
	b := startBridge(t, nil)
	b.deliverEverySample(t)
	for _, body := range append(more,
		metaBody(messagesChange(`{"novel":1}`)),
		metaBody(messagesChange(`{"id":"wamid.nulls","type":"text","text":{"body":null},"image":null,"errors":[null,{"code":null}]}`)),
	) {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	w.write(t, "schemas/event.json", b.mustRun(t, "schema").stdout)
	for _, field := range append(schemas.Fields(), schemas.Field{Name: "unknown"}) {
		w.write(t, "schemas/"+field.Name+".json", b.mustRun(t, "schema", field.Name).stdout)
		records := b.records(t, field.Name)
		if len(records) == 0 {
			t.Errorf("no sample is for %s", field.Name)
		}
		for _, record := range records {
			events = append(events, topicEvent{field.Name, record.Value, eventOf(t, record)})
		}
	}
	return events
}

func pascalCase(name string) (joined string) {
	for word := range strings.SplitSeq(name, "_") {
		joined += strings.ToUpper(word[:1]) + word[1:]
	}
	return joined
}

func TestClientsTypeScriptTypesOfEverySchemaTakeRealEvents(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	var program strings.Builder
	for i, e := range writeSchemasAndEvents(t, w) {
		fmt.Fprintf(&program, "export const typed%d: import('./types/%s').WabridgeEvent%s = %s;\n", i, e.Schema, pascalCase(e.Schema), e.Value)
		fmt.Fprintf(&program, "export const general%d: import('./types/event').WabridgeEvent = %s;\n", i, e.Value)
	}
	w.write(t, "events.ts", program.String())
	w.mustRun(t, "npx json2ts --input schemas --output types; npx tsc --strict --noEmit events.ts")
}

// pydanticClasses names the classes that an event and its data should be parsed into. Those of data are named as in Go.
func pydanticClasses(t *testing.T, e topicEvent) string {
	t.Helper()
	isListed := func(f schemas.Field) bool { return f.Name == e.Schema && slices.Contains(f.Kinds, e.event.Kind) }
	if e.event.Kind != schemas.KindChange && !slices.ContainsFunc(schemas.Fields(), isListed) {
		return "OtherEvent dict"
	}
	data, err := e.event.DecodeData()
	must(t, err)
	return pascalCase(string(e.event.Kind)) + "Event " + strings.Replace(reflect.TypeOf(data).Elem().Name(), "Untyped", "dict", 1)
}

func TestClientsPydanticClassesOfEverySchemaParseRealEvents(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	unusualKind := metaBody(fieldChange("messages", `{`+sampleMetadata+`,"message_echoes":[{"id":"wamid.echo"}]}`))
	events := writeSchemasAndEvents(t, w, unusualKind)
	var want []string
	for _, e := range events {
		want = append(want, e.Schema+" "+pydanticClasses(t, e))
	}
	wantMentions(t, strings.Join(want, "\n"), "messages MessageEvent Message", "messages OtherEvent dict")
	text, err := json.Marshal(events)
	must(t, err)
	w.write(t, "events.json", string(text))

	w.mustRun(t, "datamodel-codegen --input schemas --input-file-type jsonschema --output generated")
	wantEqual(t, "classes", linesStarting(w.mustRun(t, "python classes.py <events.json"), ""), want)
}
