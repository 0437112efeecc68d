// Package splittest runs bodies through [bridge.Split] for tests, and checks what must hold for every body.
package splittest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// T is what both testing and rapid give a test.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Delivery wraps a body, received at a fixed time.
func Delivery(provider schemas.Provider, body string) schemas.Delivery {
	return schemas.Delivery{ID: "delivery", Provider: provider, ReceivedAt: time.Date(2026, 2, 3, 4, 5, 6, 7e6, time.UTC), Body: []byte(body)}
}

// Split splits a body with no table of numbers, and fails unless the batch is [Sound].
func Split(t T, provider schemas.Provider, body string) schemas.Batch {
	t.Helper()
	batch := bridge.Split(Delivery(provider, body), bridge.Numbers{})
	if err := Sound(batch); err != nil {
		t.Fatalf("%v\nbody: %.2000s", err, body)
	}
	return batch
}

// Redeliver splits a body as a later request than that of [Split].
func Redeliver(provider schemas.Provider, body string) schemas.Batch {
	again := Delivery(provider, body)
	again.ID, again.ReceivedAt = "redelivery", again.ReceivedAt.Add(time.Minute)
	return bridge.Split(again, bridge.Numbers{})
}

// IDs lists the ids of a batch's events.
func IDs(batch schemas.Batch) (ids []string) {
	for _, event := range batch.Events {
		ids = append(ids, string(event.ID))
	}
	return ids
}

// Envelope puts changes in Meta's envelope, under WABA 100.
func Envelope(changes string) string {
	return `{"object":"whatsapp_business_account","entry":[{"id":"100","changes":[` + changes + `]}]}`
}

// Change is a change on the number 15550100001, whose ID is 200, with these further members in its value.
func Change(field, members string) string {
	return `{"field":"` + field + `","value":{"messaging_product":"whatsapp",` +
		`"metadata":{"display_phone_number":"15550100001","phone_number_id":"200"},` + members + `}}`
}

// Traffic is a body of one [Change].
func Traffic(field, members string) string { return Envelope(Change(field, members)) }

// Numbered joins n copies of an element, each with its index in place of %[1]d.
func Numbered(n int, element string) string {
	elements := make([]string, n)
	for i := range elements {
		elements[i] = fmt.Sprintf(element, i)
	}
	return strings.Join(elements, ",")
}

// Case is a body and what must come of it.
type Case struct {
	Name, Body string
	// Want is a JSON array of the events. Each lists only some members, at any depth; null stands for
	// one that must be absent, and "key" for the record's key.
	Want  string
	Fault schemas.Reason
}

// Run runs each case as a subtest.
func Run(t *testing.T, provider schemas.Provider, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) { Expect(t, Split(t, provider, c.Body), c.Want, c.Fault) })
	}
}

// Expect compares a batch with the events and the fault of a [Case].
func Expect(t *testing.T, batch schemas.Batch, want string, reason schemas.Reason) {
	t.Helper()
	if fault := batch.Fault; fault == nil && reason != "" || fault != nil && fault.Reason != reason {
		t.Errorf("fault = %+v, want the reason %q", fault, reason)
	}
	var wanted []map[string]any
	decode(t, []byte(want), &wanted)
	if len(batch.Events) != len(wanted) {
		t.Fatalf("got %d events, want %d", len(batch.Events), len(wanted))
	}
	for i, event := range batch.Events {
		var got map[string]any
		decode(t, event.JSON, &got)
		got["key"] = string(event.Key)
		if err := match(wanted[i], got, fmt.Sprintf("event[%d]", i)); err != nil {
			t.Errorf("%v\nin %.2000s", err, event.JSON)
		}
	}
}

func decode(t *testing.T, text []byte, into any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
}

func match(want, got any, path string) error {
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			for key := range want {
				if err := match(want[key], got[key], path+"."+key); err != nil {
					return err
				}
			}
			return nil
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			for i := range want {
				if err := match(want[i], got[i], fmt.Sprintf("%s[%d]", path, i)); err != nil {
					return err
				}
			}
			return nil
		}
	default:
		if want == got {
			return nil
		}
	}
	return fmt.Errorf("%s is the %T %[2]v, want the %[3]T %[3]v", path, got, want)
}
