package normalize_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

type place struct{ field, members string }

// addressPlaces has each place where a user's phone number belongs, as ADDRESS.
var addressPlaces = map[string]place{
	"sender":             {"messages", `"messages":[{"from":ADDRESS}]`},
	"system message":     {"messages", `"messages":[{"system":{"wa_id":ADDRESS}}]`},
	"contact":            {"messages", `"contacts":[{"wa_id":ADDRESS}],"messages":[{}]`},
	"recipient":          {"messages", `"statuses":[{"recipient_id":ADDRESS}]`},
	"payer":              {"messages", `"statuses":[{"type":"payment","from":ADDRESS}]`},
	"group member":       {"messages", `"statuses":[{"recipient_type":"group","recipient_id":"g1","recipient_participant_id":ADDRESS}]`},
	"user action":        {"messages", `"user_actions":[{"wa_id":ADDRESS}]`},
	"echo":               {"smb_message_echoes", `"message_echoes":[{"from":"15550100001","to":ADDRESS}]`},
	"standby echo":       {"standby", `"standby":{"message_echoes":[{"message":{"recipient":ADDRESS}}]}`},
	"caller":             {"calls", `"calls":[{"from":ADDRESS,"to":"15550100001"}]`},
	"callee":             {"calls", `"calls":[{"to":ADDRESS,"direction":"BUSINESS_INITIATED"}]`},
	"thread":             {"history", `"history":[{"threads":[{"id":ADDRESS,"messages":[{}]}]}]`},
	"thread's context":   {"history", `"history":[{"threads":[{"context":{"wa_id":ADDRESS},"messages":[{}]}]}]`},
	"address book":       {"smb_app_state_sync", `"state_sync":[{"contact":{"phone_number":ADDRESS}}]`},
	"preference":         {"user_preferences", `"user_preferences":[{"wa_id":ADDRESS}]`},
	"join request":       {"group_participants_update", `"groups":[{"wa_id":ADDRESS}]`},
	"a change's contact": {"user_id_update", `"contacts":[{"wa_id":ADDRESS}]`},
}

func expectInEachPlace(t *testing.T, address, user string) {
	t.Helper()
	var cases []splittest.Case
	for name, p := range addressPlaces {
		body := splittest.Traffic(p.field, strings.Replace(p.members, "ADDRESS", strconv.Quote(address), 1))
		cases = append(cases, splittest.Case{Name: name, Body: body, Want: `[{"user":` + user + `}]`})
	}
	splittest.Run(t, schemas.ProviderMeta, cases)
}

func TestAPhoneNumberIsAWAIDWhereverItStands(t *testing.T) {
	expectInEachPlace(t, "+4470", `{"wa_id":"4470","user_id":null}`)
}

func TestABusinessScopedIDIsAUserIDWhereverItStands(t *testing.T) {
	expectInEachPlace(t, "GB.7a", `{"wa_id":null,"user_id":"GB.7a","parent_user_id":null}`)
	expectInEachPlace(t, "GB.ENT.7a", `{"wa_id":null,"user_id":"GB.ENT.7a","parent_user_id":"GB.ENT.7a"}`)
	expectInEachPlace(t, "GB.15550100001", `{"wa_id":null,"user_id":"GB.15550100001"}`)
}

func TestTheBusinessIsNeverTheUser(t *testing.T) {
	expectInEachPlace(t, "+15550100001", `null`)
}

func TestABusinessScopedIDInAPhonesPlaceFindsItsContact(t *testing.T) {
	const items = `"contacts":[{"user_id":"GB.1","wa_id":"4471"},{"wa_id":"GB.2","profile":{"name":"Bo"}}],
		"messages":[{"from":"GB.1"},{"from_user_id":"GB.2"},{"from":"GB.ENT.3","from_user_id":"GB.3"}]`
	const want = `[{"user":{"wa_id":"4471","user_id":"GB.1"},"extras":null},{"user":{"wa_id":null,"user_id":"GB.2","name":"Bo"}},
		{"user":{"user_id":"GB.3","parent_user_id":"GB.ENT.3"}}]`
	splittest.Expect(t, splittest.Split(t, schemas.ProviderMeta, messages(items)), want, "")
	splittest.Expect(t, splittest.Split(t, schemas.ProviderEnableX, "{"+items+"}"), want, "")
}

func TestAParentIDDoesNotHideTheUsersOwn(t *testing.T) {
	const want = `[{"user":{"user_id":"GB.1","parent_user_id":"GB.ENT.2"}}]`
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "contact", Body: messages(`"contacts":[{"wa_id":"GB.ENT.2"}],"messages":[{"from_user_id":"GB.1"}]`), Want: want},
		{Name: "thread", Body: splittest.Traffic("history", `"history":[{"threads":[{"id":"GB.ENT.2","messages":[{"from":"GB.1"}]}]}]`), Want: want},
	})
}

func TestTheUserIsTheOtherEndWhenTheBusinessStandsInItsPlace(t *testing.T) {
	const want = `[{"user":{"wa_id":"4470"}}]`
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "message", Body: messages(`"messages":[{"from":"15550100001","to":"4470"}]`), Want: want},
		{Name: "echo", Body: splittest.Traffic("smb_message_echoes", `"message_echoes":[{"from":"4470","to":"15550100001"}]`), Want: want},
		{Name: "status", Body: messages(`"statuses":[{"recipient_id":"15550100001","from":"4470"}]`), Want: want},
		{Name: "incoming call", Body: splittest.Traffic("calls", `"calls":[{"from":"15550100001","to":"4470","direction":"USER_INITIATED"}]`), Want: want},
		{Name: "outgoing call", Body: splittest.Traffic("calls", `"calls":[{"from":"4470","to":"15550100001","direction":"BUSINESS_INITIATED"}]`), Want: want},
		{
			Name: "contact", Body: splittest.Traffic("smb_message_echoes", `"contacts":[{"wa_id":"15550100001"}],"message_echoes":[{"to":"4470"}]`),
			Want: `[{"user":{"wa_id":"4470"},"extras":{"contacts":[{"wa_id":"15550100001"}]}}]`,
		},
	})
}

func TestTheTableOfNumbersTellsTheBusinessWhereTheBodyDoesNot(t *testing.T) {
	numbers, err := bridge.ParseNumbers([]string{"15550100001=100:200", "15550100002=100:201"})
	if err != nil {
		t.Fatal(err)
	}
	body := splittest.Envelope(`{"field":"calls","value":{"metadata":{"phone_number_id":"200"},
		"calls":[{"from":"15550100001","to":"4470"},{"from":"15550100002","to":"15550100001"}]}}`)
	batch := bridge.Split(splittest.Delivery(schemas.ProviderMeta, body), numbers)
	splittest.Expect(t, batch, `[{"user":{"wa_id":"4470"}},{"user":{"wa_id":"15550100002"}}]`, "")
}
