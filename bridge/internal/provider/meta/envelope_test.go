package meta_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestTheAccountAndNumberAreFoundWhereEachFieldKeepsThem(t *testing.T) {
	change := func(field, value string) string {
		return splittest.Envelope(`{"field":"` + field + `","value":` + value + `}`)
	}
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "neither", Body: change("flows", `{}`), Want: `[{"key":"100:"}]`},
		{Name: "display number", Body: change("security", `{"display_phone_number":"+1 (555) 010-0001"}`), Want: `[{"key":"100:+15550100001"}]`},
		{Name: "account's number", Body: change("account_update", `{"phone_number":"15550100001"}`), Want: `[{"key":"100:+15550100001"}]`},
		{Name: "partner's event", Body: change("account_update", `{"waba_info":{"waba_id":"101"}}`), Want: `[{"key":"101:","extras":{"entry_id":"100"}}]`},
		{Name: "partner solution", Body: change("partner_solutions", `{}`), Want: `[{"key":":","waba_id":null,"extras":{"entry_id":"100"}}]`},
		{Name: "alert on a number", Body: change("account_alerts", `{"entity_type":"PHONE_NUMBER","entity_id":200}`), Want: `[{"key":"100:200"}]`},
		{Name: "alert on a business", Body: change("account_alerts", `{"entity_type":"BUSINESS","entity_id":"300"}`), Want: `[{"key":"100:"}]`},
		{Name: "handover", Body: change("messaging_handovers", `{"recipient":{"phone_number_id":"200"}}`), Want: `[{"key":"100:200"}]`},
		{Name: "settings", Body: change("account_settings_update", `{"phone_number_settings":{"phone_number_id":"200"}}`), Want: `[{"key":"100:200"}]`},
	})
}

func TestTheTimeIsTheItemsElseTheValuesElseTheEntrys(t *testing.T) {
	body := func(value string) string {
		return `{"entry":[{"id":"100","time":1767225603,"changes":[{"field":"messages","value":` + value + `}]}]}`
	}
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "item", Body: body(`{"timestamp":"1767225602","messages":[{"timestamp":1767225601}]}`),
			Want: `[{"occurred_at":"2026-01-01T00:00:01Z","extras":{"entry_time":1767225603,"timestamp":"1767225602"}}]`,
		},
		{Name: "value", Body: body(`{"timestamp":"1767225602","messages":[{"timestamp":"soon"}]}`), Want: `[{"occurred_at":"2026-01-01T00:00:02Z"}]`},
		{Name: "entry", Body: body(`{"messages":[{}]}`), Want: `[{"occurred_at":"2026-01-01T00:00:03Z","extras":null}]`},
	})
}

func TestARelaysGapsAndAdditionsAreBorne(t *testing.T) {
	splittest.Run(t, schemas.ProviderRelay, []splittest.Case{{
		Name: "no entry ID and no metadata",
		Body: `{"gs_app_id":"app","entry":[{"time":1767225600123,"changes":[{"field":"messages","value":{"statuses":[{"type":"set-callback"}]}}]}]}`,
		Want: `[{"provider":"relay","key":":","kind":"change","occurred_at":"2026-01-01T00:00:00.123Z","extras":{"gs_app_id":"app"}}]`,
	}})
}

func TestABadPartNeverCostsItsSiblings(t *testing.T) {
	good := splittest.Change("messages", `"messages":[{"id":"m1"}]`)
	var cases []splittest.Case
	for name, body := range map[string]string{
		"item":                traffic("messages", `"messages":[7,{"id":"m1"},null]`),
		"array":               traffic("messages", `"statuses":{"id":"m0"},"messages":[{"id":"m1"}]`),
		"change":              splittest.Envelope(`"x",` + good),
		"change of no field":  splittest.Envelope(`{"value":{}},` + good),
		"change of no value":  splittest.Envelope(good + `,{"field":"messages","value":[]}`),
		"entry":               `{"entry":[[],{"changes":[` + good + `]}]}`,
		"entry of no changes": `{"entry":[{"id":"100"},{"changes":[` + good + `]}]}`,
		"entry of names only": `{"entry":[{"changed_fields":["messages"]},{"changes":[` + good + `]}]}`,
		"thread":              traffic("history", `"history":[{"threads":[1,{"messages":[{"id":"m1"}]}]}]`),
		"threads":             traffic("history", `"history":[{"threads":"x"},{"threads":[{"messages":[{"id":"m1"}]}]}]`),
	} {
		cases = append(cases, splittest.Case{Name: name, Body: body, Want: `[{"message_id":"m1"}]`, Fault: schemas.ReasonBadItem})
	}
	splittest.Run(t, schemas.ProviderMeta, cases)
}

func TestAnUnreadableBodyIsADeadLetter(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "empty", Body: ``, Want: `[]`, Fault: schemas.ReasonInvalidJSON},
		{Name: "cut short", Body: traffic("messages", `"messages":[{"id":"m1"}]`)[:200], Want: `[]`, Fault: schemas.ReasonInvalidJSON},
		{Name: "not an object", Body: `[{}]`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "another product", Body: `{"object":"instagram","entry":[{"changes":[{"field":"messages","value":{}}]}]}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "no entries", Body: `{"object":"whatsapp_business_account","entry":[]}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "a reseller's shape", Body: `{"messages":[{}]}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
	})
}
