package ycloud_test

import (
	"slices"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestABusinessScopedIDIsAUserIDUnderAnyKey(t *testing.T) {
	var cases []splittest.Case
	for name, body := range map[string]string{
		"sender":       inbound(`"from":"GB.1"`),
		"to":           body("message.updated", "whatsappMessage", `"to":"GB.1"`),
		"recipient":    body("message.updated", "whatsappMessage", `"recipient":"GB.1"`),
		"echo":         body("smb.message.echoes", "whatsappMessage", `"recipient":"GB.1"`),
		"group status": body("message.updated", "whatsappGroup", `"statuses":[{"recipientParticipantId":"GB.1"}]`),
		"join request": body("group.participants_update", "whatsappGroup", `"waId":"GB.1"`),
		"caller":       body("call.connect", "callingConnect", `"from":"GB.1","to":"+15550100001"`),
		"call status":  body("call.status.updated", "callingStatusUpdated", `"recipientPhone":"GB.1"`),
		"preference":   body("user.preferences", "whatsappUserPreference", `"contactPhoneNumber":"GB.1"`),
	} {
		cases = append(cases, splittest.Case{Name: name, Body: body, Want: `[{"user":{"wa_id":null,"user_id":"GB.1"},"data":{"wa_id":null}}]`})
	}
	run(t, cases)
}

func TestTheBusinessLendsItsNameToNoUser(t *testing.T) {
	const toItself = `"from":"+15550100001","to":"+15550100001","customerProfile":{"name":"Shop"}`
	var cases []splittest.Case
	for name, body := range map[string]string{
		"message":    inbound(toItself),
		"echo":       body("smb.message.echoes", "whatsappMessage", toItself),
		"status":     body("message.updated", "whatsappMessage", toItself),
		"group":      body("group.participants_update", "whatsappGroup", `"displayPhoneNumber":"15550100001","waId":"15550100001","customerProfile":{"name":"Shop"}`),
		"preference": body("user.preferences", "whatsappUserPreference", `"businessPhoneNumber":"15550100001","contactPhoneNumber":"+15550100001","contactName":"Shop"`),
	} {
		cases = append(cases, splittest.Case{Name: name, Body: body, Want: `[{"user":null}]`})
	}
	run(t, cases)
}

func TestABusinessScopedIDIsNeverTheBusiness(t *testing.T) {
	const toUser, fromUser = `"from":"+15550100001","to":"GB.47"`, `"from":"GB.47","to":"+15550100001"`
	as := func(kind string) string {
		return `[{"kind":"` + kind + `","key":":+15550100001","user":{"wa_id":null,"user_id":"GB.47"}}]`
	}
	run(t, []splittest.Case{
		{Name: "message", Body: inbound(toUser), Want: as("message")},
		{Name: "echo", Body: body("smb.message.echoes", "whatsappMessage", fromUser), Want: as("echo")},
		{Name: "status", Body: body("message.updated", "whatsappMessage", fromUser), Want: as("status")},
		{Name: "history that the business sent", Body: body("smb.history", "whatsappInboundMessage", toUser), Want: as("echo")},
		{Name: "history that the user sent", Body: body("smb.history", "whatsappMessage", fromUser), Want: as("message")},
		{Name: "at both ends", Body: inbound(`"from":"GB.47","to":"GB.48"`), Want: `[{"business_phone":null,"user":{"user_id":"GB.47"}}]`},
	})
}

func TestEitherEndOfACallMayBeTheBusiness(t *testing.T) {
	call := func(ends string) string {
		return body("call.terminate", "callingTerminate", `"phoneId":"200","direction":"USER_INITIATED","from":"+15550100001",`+ends)
	}
	const want = `[{"business_phone":"15550100001","user":{"wa_id":"4470"}}]`
	run(t, []splittest.Case{
		{Name: "a user ID beside the number", Body: call(`"to":"+4470","toUserId":"GB.1"`), Want: want},
		{Name: "a user ID in its place", Body: call(`"to":"GB.1"`), Want: `[{"business_phone":"15550100001","user":{"wa_id":null,"user_id":"GB.1"}}]`},
	})

	numbers, err := bridge.ParseNumbers([]string{"15550100001=100:200"})
	if err != nil {
		t.Fatal(err)
	}
	delivery := splittest.Delivery(schemas.ProviderYCloud, call(`"to":"+4470"`))
	listed, unlisted := bridge.Split(delivery, numbers), bridge.Split(delivery, bridge.Numbers{})
	splittest.Expect(t, listed, want, "")
	if with, without := splittest.IDs(listed), splittest.IDs(unlisted); !slices.Equal(with, without) {
		t.Errorf("the table of numbers changed the id %v to %v", without, with)
	}
}
