package bridge_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

// checkSplitProperty runs with a fixed seed, unless -rapid.seed gives another.
func checkSplitProperty(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// meaningfulKeys are those that a splitter looks for. Random keys would only ever reach extras.
var meaningfulKeys = strings.Fields(`object entry id time changes field value messaging_product metadata phone_number_id display_phone_number
	contacts profile name username wa_id user_id parent_user_id messages statuses errors error details error_data code standby history threads
	context phase progress message_echoes calls groups waba_info waba_id timestamp from to type latitude entry_id entry_time thread_id
	business_phone extra whatsappMessage whatsappGroup customerProfile settings wabaId results message contact content change event data template MessageSid Body From novelty`)

// bodyMutator plants values anywhere in a body. Each is unique, so that none can stand in for a lost one.
type bodyMutator struct {
	t      *rapid.T
	serial int
}

func (m *bodyMutator) key() string { return rapid.SampledFrom(meaningfulKeys).Draw(m.t, "key") }

func (m *bodyMutator) value(depth int) any {
	m.serial++
	switch shape := rapid.IntRange(0, 3+3*min(depth, 1)).Draw(m.t, "shape"); shape {
	case 0:
		return fmt.Sprint("v", m.serial, rapid.String().Draw(m.t, "text"))
	case 1:
		return json.Number(fmt.Sprint(9007199254740992 + m.serial))
	case 2:
		return fmt.Sprint(1700000000 + m.serial)
	case 3:
		return nil
	case 4:
		return []any{m.value(depth - 1), m.value(depth - 1)}
	case 5:
		return []any{map[string]any{m.key(): m.value(depth - 1)}}
	default:
		return map[string]any{m.key(): m.value(depth - 1), m.key(): m.value(depth - 1)}
	}
}

func (m *bodyMutator) mutate(body string) string {
	var root any
	decoder := json.NewDecoder(strings.NewReader(body))
	decoder.UseNumber()
	if err := decoder.Decode(&root); err != nil {
		m.t.Fatal(err)
	}
	for range rapid.IntRange(1, 4).Draw(m.t, "mutations") {
		objects := objectsWithin(root)
		objects[rapid.IntRange(0, len(objects)-1).Draw(m.t, "object")][m.key()] = m.value(3)
	}
	mutated, err := json.Marshal(root)
	if err != nil {
		m.t.Fatal(err)
	}
	return string(mutated)
}

func objectsWithin(value any) (objects []map[string]any) {
	switch value := value.(type) {
	case map[string]any:
		objects = append(objects, value)
		for _, key := range slices.Sorted(maps.Keys(value)) {
			objects = append(objects, objectsWithin(value[key])...)
		}
	case []any:
		for _, element := range value {
			objects = append(objects, objectsWithin(element)...)
		}
	}
	return objects
}

func TestAnyBodyGivesValidEventsThatLoseNothingWhateverItsWhitespace(t *testing.T) {
	for _, file := range goldenFiles(t) {
		t.Run(file.eventsPath, func(t *testing.T) {
			checkSplitProperty(t, func(t *rapid.T) {
				body := (&bodyMutator{t: t}).mutate(rapid.SampledFrom(file.bodies).Draw(t, "body"))
				var spaced bytes.Buffer
				if err := json.Indent(&spaced, []byte(body), "\r", rapid.SampledFrom([]string{"", " ", "\t"}).Draw(t, "indent")); err != nil {
					t.Fatal(err)
				}
				compact, indented := splittest.Split(t, file.provider, body), splittest.Split(t, file.provider, spaced.String())
				if !slices.EqualFunc(compact.Events, indented.Events, func(a, b schemas.EncodedEvent) bool { return bytes.Equal(a.JSON, b.JSON) }) {
					t.Fatalf("whitespace changed the events of %s", body)
				}
			})
		})
	}
}

func TestIDsDependOnTheItemAndNotOnItsBatch(t *testing.T) {
	type item struct{ array, json string }
	// Few values, so that items are often nearly or wholly the same.
	items := rapid.Custom(func(t *rapid.T) item {
		id, variant := rapid.IntRange(1, 3).Draw(t, "id"), rapid.IntRange(1, 3).Draw(t, "variant")
		return rapid.SampledFrom([]item{
			{"messages", fmt.Sprintf(`{"id":"m%d","type":"t%d"}`, id, variant)},
			{"statuses", fmt.Sprintf(`{"id":"m%d","status":"read","recipient_id":"%d"}`, id, variant)},
			{"statuses", fmt.Sprintf(`{"id":"m%d","status":"read","timestamp":"176722560%d"}`, id, variant)},
			{"user_actions", fmt.Sprintf(`{"action_type":"a%d","timestamp":"176722560%d"}`, id, variant)},
		}).Draw(t, "item")
	})
	checkSplitProperty(t, func(t *rapid.T) {
		var alone []string
		var batch strings.Builder
		seen, open := map[string]item{}, ""
		for _, each := range rapid.SliceOfN(items, 1, 20).Draw(t, "items") {
			id := splittest.IDs(splittest.Split(t, schemas.ProviderMeta, splittest.Traffic("messages", `"`+each.array+`":[`+each.json+`]`)))[0]
			if other, ok := seen[id]; ok && other != each {
				t.Fatalf("%v and %v share an id", each, other)
			}
			seen[id], alone = each, append(alone, id)

			const newChange = `{"field":"messages","value":{"metadata":{"phone_number_id":"200","display_phone_number":"15550100001"},`
			seam := rapid.SampledFrom([]string{",", "],", "]}}," + newChange, `]}}]},{"id":"100","changes":[` + newChange}).Draw(t, "seam")
			if open == "" {
				seam = newChange
			} else if seam == "," && open != each.array {
				seam = "],"
			}
			if batch.WriteString(seam); seam != "," {
				batch.WriteString(`"` + each.array + `":[`)
			}
			batch.WriteString(each.json)
			open = each.array
		}
		if together := splittest.IDs(splittest.Split(t, schemas.ProviderMeta, splittest.Envelope(batch.String()+"]}}"))); !slices.Equal(together, alone) {
			t.Fatalf("alone the ids are %v, together %v", alone, together)
		}
	})
}
