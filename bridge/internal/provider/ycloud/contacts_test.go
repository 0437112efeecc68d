package ycloud_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func contactSync(items string) string {
	return body("smb.app.state.sync", "whatsappSmbAppStateSync", `"wabaId":"100","phoneNumber":"+15550100001","stateSync":[`+items+`]`)
}

func TestEachSyncedContactIsAnEvent(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "two",
			Body: contactSync(`{"action":"add","timestamp":1767225600250,"contact":{"phoneNumber":"+4470","firstName":"Bo","userId":"GB.1"}},
				{"action":"remove","contact":{"phoneNumber":"GB.2"}}`),
			Want: `[{"field":"smb_app_state_sync","key":"100:+15550100001","kind":"contact","type":"add","occurred_at":"2026-01-01T00:00:00.250Z",
				"user":{"wa_id":"4470","user_id":"GB.1"},"original":{"contact":{"firstName":"Bo"}},"extras":{"id":"evt_1"},
				"data":{"type":"contact","contact":{"phone_number":"4470","first_name":"Bo"},"metadata":{"timestamp":"1767225600"}}},
				{"type":"remove","occurred_at":"2026-01-01T00:00:09Z","user":{"wa_id":null,"user_id":"GB.2"}}]`,
		},
		{Name: "none", Body: contactSync(``), Want: `[{"field":"smb_app_state_sync","kind":"change","original":{"id":"evt_1"}}]`},
		{Name: "a bad one", Body: contactSync(`7,{"action":"add"}`), Want: `[{"type":"add"}]`, Fault: schemas.ReasonBadItem},
	})
}

func TestAnAddressBookIsNotCopiedIntoEachOfItsEvents(t *testing.T) {
	const contacts = 300
	batch := splittest.Split(t, schemas.ProviderYCloud, contactSync(splittest.Numbered(contacts, `{"action":"add","contact":{"phoneNumber":"+4470%d"}}`)))
	ids := map[string]bool{}
	for _, event := range batch.Events {
		ids[string(event.ID)] = true
		if len(event.JSON) > 1000 {
			t.Fatalf("an event has %d bytes", len(event.JSON))
		}
	}
	if len(ids) != contacts {
		t.Errorf("%d contacts gave %d ids", contacts, len(ids))
	}
}
