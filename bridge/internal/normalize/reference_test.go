package normalize_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func change(field, members string) string {
	return splittest.Envelope(`{"field":"` + field + `","value":{` + members + `}}`)
}

func billing(references string) string {
	return change("billing-event", `"billing":{"references":{`+references+`}}`)
}

func TestMessageIDIsWhatsAppsOwnWhereTheItemHasIt(t *testing.T) {
	splittest.Run(t, schemas.ProviderRelay, []splittest.Case{
		{Name: "status", Body: messages(`"statuses":[{"id":"u1","meta_msg_id":"wamid.1"}]`), Want: `[{"message_id":"wamid.1","data":{"id":"u1"}}]`},
		{Name: "message", Body: messages(`"messages":[{"id":"u1","meta_msg_id":"wamid.1"}]`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "no prefix", Body: messages(`"statuses":[{"id":"u1","meta_msg_id":"gBEG"}]`), Want: `[{"message_id":"gBEG"}]`},
		{Name: "empty", Body: messages(`"statuses":[{"id":"u1","meta_msg_id":""}]`), Want: `[{"message_id":"u1"}]`},
		{Name: "its own first", Body: messages(`"statuses":[{"id":"wamid.1","meta_msg_id":"wamid.2"}]`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "not the one answered", Body: messages(`"messages":[{"id":"u1","context":{"meta_msg_id":"wamid.0"}}]`), Want: `[{"message_id":"u1"}]`},
		{Name: "the prefixed of two", Body: messages(`"statuses":[{"id":"u1","meta_msg_id":"u2","gs_id":"wamid.1","wamid":"u3"}]`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "deep in an action", Body: messages(`"user_actions":[{"click":{"message_id":"wamid.1"}}]`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "deep in a status", Body: messages(`"statuses":[{"id":"u1","references":{"id":"wamid.1"}}]`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "not in content", Body: messages(`"messages":[{"id":"u1","pin":{"message_id":"wamid.0"}}]`), Want: `[{"message_id":"u1"}]`},
		{Name: "billing", Body: billing(`"id":"wamid.1","gs_id":"u1"`), Want: `[{"kind":"change","message_id":"wamid.1"}]`},
		{Name: "billing with both", Body: billing(`"id":"u1","meta_msg_id":"wamid.1"`), Want: `[{"message_id":"wamid.1"}]`},
		{Name: "billing with the reseller's", Body: billing(`"id":"u1"`), Want: `[{"message_id":"u1"}]`},
		{Name: "unknown field", Body: change("later", `"about":{"call_id":"wacid.1"},"context":{"id":"wamid.0"}`), Want: `[{"message_id":"wacid.1"}]`},
		{Name: "one of several", Body: change("later", `"messages":[{"id":"wamid.1"},{"id":"wamid.2"}]`), Want: `[{"message_id":null}]`},
	})
	splittest.Run(t, schemas.ProviderYCloud, []splittest.Case{
		{Name: "call", Body: `{"type":"whatsapp.call.connect","callingConnect":{"id":"y1","wamid":"wacid.1"}}`, Want: `[{"message_id":"wacid.1"}]`},
		{Name: "unknown type", Body: `{"type":"whatsapp.later","whatsappMessage":{"id":"y1","wamid":"wamid.1"}}`, Want: `[{"message_id":"wamid.1"}]`},
		{
			Name: "group status", Body: `{"type":"whatsapp.message.updated","whatsappGroup":{"statuses":[{"id":"y1","wamid":"wamid.1"}]}}`,
			Want: `[{"message_id":"wamid.1","data":{"id":"wamid.1"}}]`,
		},
	})
}

func TestAnItemThatRefersToAMessageKeepsItsIDWithoutATime(t *testing.T) {
	for name, body := range map[string]string{
		"billing":            billing(`"id":"wamid.first"`),
		"the reseller's ID":  billing(`"gs_id":"first"`),
		"unknown field":      change("later", `"messages":[{"id":"wamid.first"},{"id":"wamid.other"}]`),
		"error":              messages(`"errors":[{"code":1,"error_data":{"message_id":"first"}}]`),
		"error beside calls": splittest.Traffic("calls", `"calls":[{"id":"first"}],"errors":[{"code":1}]`),
	} {
		ids := splittest.IDs(splittest.Split(t, schemas.ProviderRelay, body))
		if again := splittest.IDs(splittest.Redeliver(schemas.ProviderRelay, body)); !slices.Equal(ids, again) {
			t.Errorf("%s: a redelivery changed the ids %v to %v", name, ids, again)
		}
		for _, id := range splittest.IDs(splittest.Split(t, schemas.ProviderRelay, strings.Replace(body, "first", "second", 1))) {
			if slices.Contains(ids, id) {
				t.Errorf("%s: two messages share the id %s", name, id)
			}
		}
	}
}
