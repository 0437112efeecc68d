package relay_test

import (
	"slices"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func partner(id, event, data string) string {
	return `{"id":"` + id + `","event":"` + event + `","data":{` + data + `}}`
}

const (
	number   = `"id":"100","metadata":{"display_phone_number":"15550100001","phone_number_id":"200"},`
	contact  = `"state_sync":[{"action":"add","contact":{"phone_number":"1555"},"metadata":{"timestamp":"1767225600"}}]`
	declined = `"history":[{"errors":[{"code":2593109}]},{"errors":[{"code":2593109}]}]`
	template = `"id":"100","template":{"id":"t","external_id":"400","name":"n","language":"en","new_status":"rejected","rejected_reason":"SCAM"}`
)

func TestPartnerEvents(t *testing.T) {
	splittest.Run(t, schemas.ProviderRelay, []splittest.Case{
		{
			Name: "history", Body: partner("e1", "history", number+`"history":[{"metadata":{"phase":"1","progress":"5"},"threads":[{"id":"1555","messages":[{"id":"m","from":"15550100001"}]}]}]`),
			Want: `[{"field":"history","key":"100:200","kind":"echo","user":{"wa_id":"1555"},"extras":{"id":"e1","value_id":null,"phase":1,"progress":5}}]`,
		},
		{Name: "a field with no items", Body: partner("e1", "account_update", `"id":"100","event":"X"`), Want: `[{"field":"account_update","key":"100:","type":"X"}]`},
		{
			Name: "a template", Body: partner("e1", "waba_template_status_changed", template),
			Want: `[{"field":"message_template_status_update","key":"100:","type":"REJECTED","occurred_at":null,"extras":{"id":"e1"},
				"data":{"event":"REJECTED","message_template_id":"400","message_template_name":"n","message_template_language":"en","reason":"SCAM"}}]`,
		},
		{
			Name: "a channel", Body: partner("e1", "channel_ready", `"id":"c","setup_info":{"phone_number":"+1 555"}`),
			Want: `[{"field":"channel_ready","key":":+1555","waba_id":null,"data":{"id":"c"}}]`,
		},
		{Name: "data that is no object", Body: `{"event":"history","data":[]}`, Want: `[]`, Fault: schemas.ReasonBadItem},
		{Name: "an event with nothing to it", Body: `{"id":"e1","event":"client_created","data":null}`, Want: `[{"field":"client_created","data":{"id":"e1"}}]`},
		{Name: "no data", Body: `{"event":"history"}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
	})
}

func TestAPartnersEventIDTellsARepeatFromARedelivery(t *testing.T) {
	for event, data := range map[string]string{"history": number + declined, "waba_template_status_changed": template, "channel_ready": `"id":"c"`} {
		first := splittest.IDs(splittest.Split(t, schemas.ProviderRelay, partner("e1", event, data)))
		if again := splittest.IDs(splittest.Redeliver(schemas.ProviderRelay, partner("e1", event, data))); !slices.Equal(first, again) {
			t.Errorf("%s: a redelivery has other ids", event)
		}
		both := append(splittest.IDs(splittest.Split(t, schemas.ProviderRelay, partner("e2", event, data))), first...)
		if slices.Sort(both); len(slices.Compact(both)) != 2*len(first) {
			t.Errorf("%s: two events share an id", event)
		}
	}
}

func TestThePartnersAndTheNumbersCopyOfAContactShareAnID(t *testing.T) {
	partners := splittest.Split(t, schemas.ProviderRelay, partner("e1", "smb_app_state_sync", number+contact))
	numbers := splittest.Redeliver(schemas.ProviderRelay, splittest.Traffic("smb_app_state_sync", contact))
	if got, want := splittest.IDs(partners), splittest.IDs(numbers); len(want) != 1 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGupshupsOwnEvents(t *testing.T) {
	status := func(members string) string { return splittest.Traffic("messages", `"statuses":[{`+members+`}]`) }
	splittest.Run(t, schemas.ProviderRelay, []splittest.Case{
		{
			Name: "failed", Body: status(`"id":"g","status":"failed","code":1002,"reason":"No such user","errors":[]`),
			Want: `[{"type":"failed","data":{"code":1002,"reason":"No such user","errors":[{"code":1002,"title":"No such user"}]}}]`,
		},
		{Name: "Meta's errors stand", Body: status(`"id":"g","status":"failed","code":1,"errors":[{"code":2}]`), Want: `[{"data":{"errors":[{"code":2}]}}]`},
		{Name: "no cause", Body: status(`"id":"g","status":"failed"`), Want: `[{"data":{"errors":null}}]`},
		{Name: "the probe", Body: status(`"type":"set-callback"`), Want: `[{"field":"set-callback","kind":"change"}]`},
		{
			Name: "version 2", Body: `{"app":"a","timestamp":1767225600250,"version":2,"type":"user-event","payload":{"type":"sandbox-start"}}`,
			Want: `[{"field":"user-event","kind":"change","occurred_at":"2026-01-01T00:00:00.250Z","data":{"payload":{"type":"sandbox-start"}}}]`,
		},
		{Name: "version 2 under one of Meta's names", Body: `{"version":2,"type":"messages","payload":{}}`, Want: `[{"field":"unknown"}]`},
	})
}
