package meta_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

var traffic = splittest.Traffic

func TestEachArrayGivesItsKindAndType(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "message",
			Body: traffic("messages", `"messages":[{"from":"1555","id":"m1","timestamp":"1767225600","type":"text","text":{"body":"Hi"}}]`),
			Want: `[{"key":"100:200","provider":"meta","field":"messages","kind":"message","type":"text","waba_id":"100","phone_number_id":"200",
				"business_phone":"15550100001","message_id":"m1","user":{"wa_id":"1555"},"occurred_at":"2026-01-01T00:00:00Z",
				"received_at":"2026-02-03T04:05:06.007Z","data":{"text":{"body":"Hi"}},"endpoint":null,"extras":null,"original":null}]`,
		},
		{
			Name: "arrays in the order of the body",
			Body: traffic("messages", `"statuses":[{"id":"m1","status":"read"}],"errors":[{"code":130429}],"messages":[{"id":"m2"}],"statuses":[{"id":"m3"}]`),
			Want: `[{"kind":"status","type":"read"},{"kind":"error","type":"130429","occurred_at":null},{"kind":"message","type":null},{"message_id":"m3"}]`,
		},
		{
			Name: "user action",
			Body: traffic("messages", `"user_actions":[{"action_type":"link_click","timestamp":"1767225600"}]`),
			Want: `[{"kind":"user_action","type":"link_click","user":null,"message_id":null}]`,
		},
		{
			Name: "echo",
			Body: traffic("smb_message_echoes", `"message_echoes":[{"from":"15550100001","to":"1555","to_user_id":"US.1","id":"m1","type":"revoke"}]`),
			Want: `[{"kind":"echo","type":"revoke","message_id":"m1","user":{"wa_id":"1555","user_id":"US.1"}}]`,
		},
		{
			Name: "standby",
			Body: traffic("standby", `"standby":{"contacts":[{"wa_id":"1555","profile":{"name":"Ana"}}],"messages":[{"id":"m1","from":"1555"}],
				"statuses":[{"id":"m2","status":"sent"}],"message_echoes":[{"id":"m3","message":{"to":"1555","type":"template"}}]}`),
			Want: `[{"field":"standby","kind":"message","user":{"name":"Ana"}},{"kind":"status","user":null},{"kind":"echo","type":"template","user":{"name":"Ana"}}]`,
		},
		{
			Name: "call with its error",
			Body: traffic("calls", `"calls":[{"id":"c1","event":"terminate"}],"errors":[{"code":138019}],"statuses":[{"id":"c1","status":"RINGING"}]`),
			Want: `[{"kind":"call","type":"terminate","message_id":"c1"},{"kind":"error","type":"138019"},{"kind":"status","type":"RINGING"}]`,
		},
		{
			Name: "synced contact",
			Body: traffic("smb_app_state_sync", `"state_sync":[{"action":"add","contact":{"phone_number":"+1555"},"metadata":{"timestamp":"1767225600250"}}]`),
			Want: `[{"kind":"contact","type":"add","user":{"wa_id":"1555"},"occurred_at":"2026-01-01T00:00:00.250Z"}]`,
		},
		{
			Name: "preference",
			Body: traffic("user_preferences", `"user_preferences":[{"wa_id":"1555","value":"stop"}]`),
			Want: `[{"kind":"preference","type":"stop","user":{"wa_id":"1555"}}]`,
		},
		{
			Name: "conversions",
			Body: splittest.Envelope(splittest.Change("automatic_events", `"automatic_events":[{"id":"m1","event_name":"Purchase"}]`) + "," +
				splittest.Change("tracking_events", `"events":[{"event_name":"sent"}]`)),
			Want: `[{"kind":"conversion","type":"Purchase","message_id":"m1"},{"kind":"conversion","type":"sent"}]`,
		},
		{
			Name: "group",
			Body: traffic("group_participants_update", `"groups":[{"group_id":"g1","type":"group_join_request_created","wa_id":1555}]`),
			Want: `[{"kind":"group","type":"group_join_request_created","group_id":"g1","user":{"wa_id":"1555"}}]`,
		},
	})
}

func TestAValueWithNoItemsIsOneChange(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "type from event, else decision",
			Body: splittest.Envelope(`{"field":"security","value":{"event":"PIN_CHANGED","decision":"x"}},{"field":"account_review_update","value":{"decision":"APPROVED"}}`),
			Want: `[{"kind":"change","type":"PIN_CHANGED"},{"kind":"change","type":"APPROVED"}]`,
		},
		{
			Name: "errors of flows are statistics",
			Body: splittest.Envelope(`{"field":"flows","value":{"errors":[{"error_count":1},{"error_count":2}]}}`),
			Want: `[{"kind":"change","data":{"errors":[{"error_count":1},{"error_count":2}]}}]`,
		},
		{
			Name: "empty arrays",
			Body: traffic("messages", `"messages":[],"statuses":null`),
			Want: `[{"kind":"change","key":"100:200","data":{"messages":[]}}]`,
		},
		{
			Name: "an unknown field is never split",
			Body: traffic(`new\tfield`, `"messages":[{"id":"m1"},{"id":"m2"}]`),
			Want: `[{"field":"new\tfield","kind":"change","key":"100:200"}]`,
		},
		{
			Name: "its one contact is the user",
			Body: traffic("user_id_update", `"contacts":[{"wa_id":"1555"}],"user_id_update":[{"user_id":{"current":"US.2"},"timestamp":"1767225600"}]`),
			Want: `[{"kind":"change","user":{"wa_id":"1555"},"occurred_at":"2026-01-01T00:00:00Z"}]`,
		},
	})
}

func TestTheUserIsFoundInEitherDirection(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "no phone number",
			Body: traffic("messages", `"messages":[{"id":"m1","from_user_id":"US.1","from_parent_user_id":"US.ENT.1","group_id":"g1"}]`),
			Want: `[{"user":{"wa_id":null,"user_id":"US.1","parent_user_id":"US.ENT.1"},"group_id":"g1"}]`,
		},
		{
			Name: "system message with no sender",
			Body: traffic("messages", `"messages":[{"id":"m1","type":"system","system":{"type":"user_changed_user_id","user_id":"US.2"}}]`),
			Want: `[{"user":{"user_id":"US.2"}}]`,
		},
		{
			Name: "three spellings of a status's parent ID",
			Body: traffic("messages", `"statuses":[{"recipient_parent_user_id":"a"},{"parent_recipient_user_id":"b"},{"parent_user_id":"c"}]`),
			Want: `[{"user":{"parent_user_id":"a"}},{"user":{"parent_user_id":"b"}},{"user":{"parent_user_id":"c"}}]`,
		},
		{
			Name: "group statuses",
			Body: traffic("messages", `"statuses":[{"recipient_id":"g1","recipient_type":"group","recipient_participant_id":"1555"},
				{"recipient_id":"g1","participant_recipient_id":"1556"},{"recipient_id":"g1","recipient_participant_user_id":"US.1"},
				{"recipient_id":"g1","recipient_type":"group"}]`),
			Want: `[{"group_id":"g1","user":{"wa_id":"1555"}},{"group_id":"g1","user":{"wa_id":"1556"}},
				{"group_id":"g1","user":{"wa_id":null,"user_id":"US.1"}},{"group_id":"g1","user":null}]`,
		},
		{
			Name: "echo to a group",
			Body: traffic("message_echoes", `"message_echoes":[{"id":"m1","to":"g1","recipient_type":"group"},{"id":"m2","to":"g1","group_id":"g1"}]`),
			Want: `[{"group_id":"g1","user":null},{"group_id":"g1","user":null}]`,
		},
		{
			Name: "calls",
			Body: traffic("calls", `"calls":[{"from":"1555","to":"15550100001","direction":"USER_INITIATED"},
				{"from":"15550100001","to":"1556","direction":"BUSINESS_INITIATED"},{"from":"15550100001","to":"1557"},{"from":"15550100001","to_user_id":"US.1"}]`),
			Want: `[{"user":{"wa_id":"1555"}},{"user":{"wa_id":"1556"}},{"user":{"wa_id":"1557"}},{"user":{"wa_id":null,"user_id":"US.1"}}]`,
		},
	})
}
