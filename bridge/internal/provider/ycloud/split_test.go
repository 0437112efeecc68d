package ycloud_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

// body is an event that was created nine seconds into 2026.
func body(eventType, payloadKey, payload string) string {
	return `{"id":"evt_1","type":"whatsapp.` + eventType + `","apiVersion":"v2","createTime":"2026-01-01T00:00:09.000Z","` + payloadKey + `":{` + payload + `}}`
}

func inbound(payload string) string {
	return body("inbound_message.received", "whatsappInboundMessage", payload)
}

func run(t *testing.T, cases []splittest.Case) {
	t.Helper()
	splittest.Run(t, schemas.ProviderYCloud, cases)
}

func TestMessages(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "reply",
			Body: inbound(`"id":"y1","wamid":"m1","wabaId":"100","from":"+1555","fromUserId":"US.1","to":"+15550100001","groupId":"g1",
				"customerProfile":{"name":"Ana","username":"ana"},"sendTime":"2026-01-01T01:00:00.250+01:00","type":"image",
				"image":{"mime_type":"image/png"},"context":{"from":"+15550100001","id":"m0"},"errors":[{"code":"131051"}]`),
			Want: `[{"key":"100:+15550100001","field":"messages","kind":"message","type":"image","message_id":"m1","group_id":"g1",
				"user":{"wa_id":"1555","user_id":"US.1","name":"Ana","username":"ana"},"occurred_at":"2026-01-01T00:00:00.250Z","original":{"id":"evt_1"},
				"data":{"id":"m1","from":"1555","timestamp":"1767225600","image":{"mime_type":"image/png"},"context":{"from":"15550100001","id":"m0"},
				"errors":[{"code":131051}],"to":null,"wamid":null,"sendTime":null}}]`,
		},
		{
			Name: "no wamid, time or numbers", Body: inbound(`"id":"y1"`),
			Want: `[{"key":":","message_id":"y1","user":null,"occurred_at":"2026-01-01T00:00:09Z","data":{"id":"y1","timestamp":"1767225609"}}]`,
		},
		{
			Name: "echo",
			Body: body("smb.message.echoes", "whatsappMessage", `"wamid":"m1","from":"+15550100001","to":"+1555","toUserId":"US.1","type":"text","context":{"message_id":"m0"}`),
			Want: `[{"key":":+15550100001","field":"smb_message_echoes","kind":"echo","user":{"wa_id":"1555","user_id":"US.1"},"data":{"context":{"id":"m0"}}}]`,
		},
		{
			Name: "history",
			Body: `{"type":"whatsapp.smb.history","phase":1,"progress":60,"whatsappInboundMessage":{"wamid":"m1"},"whatsappMessage":{"wamid":"m2"}}`,
			Want: `[{"field":"history","kind":"message","extras":{"phase":1,"progress":60}},{"kind":"echo","message_id":"m2"}]`,
		},
		{
			Name: "end of history", Body: `{"type":"whatsapp.smb.history","phase":2,"progress":100}`,
			Want: `[{"field":"history","kind":"change","data":{"metadata":{"phase":2,"progress":100}}}]`,
		},
		{
			Name: "preference",
			Body: body("user.preferences", "whatsappUserPreference", `"wabaId":"100","businessPhoneId":"200","contactName":"Ana","contactPhoneNumber":"+1555","value":"stop","timestamp":"1767225600000"`),
			Want: `[{"key":"100:200","field":"user_preferences","kind":"preference","type":"stop","user":{"wa_id":"1555","name":"Ana"},"data":{"timestamp":"1767225600"}}]`,
		},
	})
}

func TestTheEndOfASyncIsAlwaysAChange(t *testing.T) {
	history := func(progress, payloadKey string) string {
		return `{"type":"whatsapp.smb.history","progress":` + progress + `,"` + payloadKey + `":{"wamid":"m1","wabaId":"100","from":"+1","to":"+2"}}`
	}
	run(t, []splittest.Case{
		{
			Name: "after a message", Body: history(`100`, "whatsappInboundMessage"),
			Want: `[{"kind":"message","key":"100:+2"},{"kind":"change","key":"100:+2","message_id":null,"user":null,"data":{"metadata":{"progress":100}}}]`,
		},
		{
			Name: "after an echo", Body: history(`"100"`, "whatsappMessage"),
			Want: `[{"kind":"echo","key":"100:+1"},{"kind":"change","key":"100:+1","data":{"metadata":{"progress":100}}}]`,
		},
		{Name: "not before", Body: history(`99`, "whatsappMessage"), Want: `[{"kind":"echo"}]`},
	})
}

func TestStatuses(t *testing.T) {
	status := func(rest string) string {
		return body("message.updated", "whatsappMessage", `"wamid":"m1","from":"+15550100001","to":"+1555","sendTime":"2026-01-01T00:00:01Z",
			"deliverTime":"2026-01-01T00:00:02Z","readTime":"2026-01-01T00:00:03Z","text":{"body":"Code 1234"},`+rest)
	}
	run(t, []splittest.Case{
		{
			Name: "sent",
			Body: status(`"status":"sent","externalId":"order-7","pricingCategory":"utility","conversation":{"id":"c1","originType":"utility","expireTime":"2026-01-02T00:00:00Z"}`),
			Want: `[{"kind":"status","type":"sent","occurred_at":"2026-01-01T00:00:01Z","data":{"recipient_id":"1555","biz_opaque_callback_data":"order-7","text":null,
				"errors":null,"pricing":{"category":"utility"},"conversation":{"id":"c1","origin":{"type":"utility"},"expiration_timestamp":"1767312000"}}}]`,
		},
		{Name: "delivered", Body: status(`"status":"delivered","recipientUserId":"US.1"`), Want: `[{"occurred_at":"2026-01-01T00:00:02Z","user":{"user_id":"US.1"}}]`},
		{Name: "read", Body: status(`"status":"read"`), Want: `[{"occurred_at":"2026-01-01T00:00:03Z","data":{"timestamp":"1767225603"}}]`},
		{
			Name: "failed at Meta",
			Body: status(`"status":"failed","errorCode":"BAD_REQUEST","errorMessage":"Late","whatsappApiError":{"code":"131047","message":"Too late","error_data":{"details":"Closed"}}`),
			Want: `[{"occurred_at":"2026-01-01T00:00:09Z","data":{"errors":[{"code":131047,"title":"Late","message":"Too late","error_data":{"details":"Closed"}}]}}]`,
		},
		{
			Name: "failed at YCloud", Body: status(`"status":"failed","errorCode":"NO_BALANCE","errorMessage":"Top up"`),
			Want: `[{"data":{"errors":[{"code":null,"message":"Top up"}]},"extras":{"unfit":{"/data/errors/0/code":"NO_BALANCE"}}}]`,
		},
	})
}

func TestGroups(t *testing.T) {
	group := func(eventType, rest string) string {
		return body(eventType, "whatsappGroup", `"wabaId":"100","phoneNumberId":"200","groupId":"g1","webhookTime":"2026-01-01T00:00:00Z",`+rest)
	}
	run(t, []splittest.Case{
		{
			Name: "participants",
			Body: group("group.participants_update", `"type":"group_participants_add","addedParticipants":[{"waId":"1555","recipientUserId":"US.1"}],
				"failedParticipants":[{"input":"+1556","errors":[{"code":"131201"}]}]`),
			Want: `[{"key":"100:200","field":"group_participants_update","kind":"group","type":"group_participants_add","group_id":"g1","occurred_at":"2026-01-01T00:00:00Z",
				"data":{"added_participants":[{"wa_id":"1555","user_id":"US.1"}],"failed_participants":[{"input":"1556","errors":[{"code":131201}]}]}}]`,
		},
		{
			Name: "settings",
			Body: group("group.settings_update", `"settings":[{"name":"group_subject","text":"Choir","updateSuccessful":true},{"name":"profile_picture","mimeType":"image/jpeg","updateSuccessful":false}]`),
			Want: `[{"data":{"group_subject":{"text":"Choir","update_successful":true},"profile_picture":{"mime_type":"image/jpeg","update_successful":false}}}]`,
		},
		{
			Name: "a status for each participant",
			Body: group("message.updated", `"contacts":[{"waId":"1555","customerProfile":{"name":"Ana"}},{"recipientUserId":"US.2","customerProfile":{"username":"bo"}}],
				"statuses":[{"id":"m1","status":"read","timestamp":1767225601,"recipientId":"g1","recipientParticipantId":"1555","pricing":{"billable":true}},
				{"id":"m1","status":"read","recipientUserId":"US.2","conversation":{"expirationTimestamp":1767312000,"origin":{"type":"group_utility"}}}]`),
			Want: `[{"field":"messages","kind":"status","group_id":"g1","user":{"wa_id":"1555","name":"Ana"},"occurred_at":"2026-01-01T00:00:01Z","data":{"pricing":{"billable":true}}},
				{"group_id":"g1","user":{"wa_id":null,"user_id":"US.2","username":"bo"},"data":{"conversation":{"expiration_timestamp":"1767312000","origin":{"type":"group_utility"}}}}]`,
		},
		{Name: "no statuses", Body: group("message.updated", `"statuses":[]`), Want: `[]`, Fault: schemas.ReasonBadItem},
	})
}

func TestCalls(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "connect",
			Body: body("call.connect", "callingConnect", `"wacid":"c1","phoneId":"200","from":"+1555","to":"+15550100001","direction":"USER_INITIATED","sdpType":"offer","sdp":"v=0"`),
			Want: `[{"key":":200","field":"calls","kind":"call","type":"connect","message_id":"c1","business_phone":"15550100001","user":{"wa_id":"1555"},"data":{"session":{"sdp":"v=0"}}}]`,
		},
		{
			Name: "terminate",
			Body: body("call.terminate", "callingTerminate", `"wacid":"c1","from":"+15550100001","to":"+1555","direction":"BUSINESS_INITIATED","endTime":1767225600250,"duration":9`),
			Want: `[{"type":"terminate","business_phone":"15550100001","user":{"wa_id":"1555"},"data":{"end_time":"1767225600","duration":9}}]`,
		},
		{
			Name: "status", Body: body("call.status.updated", "callingStatusUpdated", `"wabaId":"100","wacid":"c1","phoneId":"200","status":"RINGING","recipientPhone":"+1555"`),
			Want: `[{"key":"100:200","field":"calls","kind":"status","type":"RINGING","user":{"wa_id":"1555"},"data":{"type":"call"}}]`,
		},
		{Name: "recording", Body: body("call.recording.updated", "callingRecording", `"wacid":"c1"`), Want: `[{"kind":"call","type":"call_recording_available"}]`},
	})
}

func TestAccountsNumbersAndTemplates(t *testing.T) {
	account := func(eventType, rest string) string {
		return body("business_account."+eventType, "whatsappBusinessAccount", `"id":"100",`+rest)
	}
	number := func(eventType, rest string) string {
		return body("phone_number."+eventType, "whatsappPhoneNumber", `"wabaId":"100","phoneNumber":"+15550100001",`+rest)
	}
	template := func(eventType, rest string) string {
		return body("template."+eventType, "whatsappTemplate", `"wabaId":"100","name":"offer","language":"de","category":"UTILITY",`+rest)
	}
	run(t, []splittest.Case{
		{
			Name: "account updated",
			Body: account("updated", `"updateEvent":"ACCOUNT_RESTRICTION","banState":"DISABLE","violationType":"SCAM",
				"restrictions":[{"restrictionType":"A","expiration":"2026-01-02T00:00:00Z"},{"restriction_type":"B","expiration":"never"}]`),
			Want: `[{"key":"100:","field":"account_update","kind":"change","type":"ACCOUNT_RESTRICTION","data":{"ban_info":{"waba_ban_state":"DISABLE"},"violation_info":{"violation_type":"SCAM"},
				"restriction_info":[{"restriction_type":"A","expiration":1767312000},{"restriction_type":"B","expiration":"never"}]}}]`,
		},
		{Name: "account deleted", Body: account("deleted", `"name":"Shop"`), Want: `[{"field":"account_update","type":"ACCOUNT_DELETED"}]`},
		{Name: "account reviewed", Body: account("reviewed", `"decision":"APPROVED"`), Want: `[{"field":"account_review_update","type":"APPROVED"}]`},
		{Name: "number deleted", Body: number("deleted", `"id":"200"`), Want: `[{"key":"100:200","type":"PHONE_NUMBER_REMOVED","data":{"phone_number":"15550100001"}}]`},
		{
			Name: "name", Body: number("name_updated", `"decision":"REJECTED","requestedVerifiedName":"Shop","rejectionReason":"NAME_FORMAT"`),
			Want: `[{"key":"100:+15550100001","field":"phone_number_name_update","type":"REJECTED","data":{"requested_verified_name":"Shop","rejection_reason":"NAME_FORMAT"}}]`,
		},
		{
			Name: "number's quality", Body: number("quality_updated", `"qualityUpdateEvent":"UPGRADE","messagingLimit":"TIER_10K"`),
			Want: `[{"field":"phone_number_quality_update","type":"UPGRADE","data":{"display_phone_number":"15550100001","current_limit":"TIER_10K"}}]`,
		},
		{
			Name: "template reviewed", Body: template("reviewed", `"status":"APPROVED","statusUpdateEvent":"REINSTATED","officialTemplateId":"77"`),
			Want: `[{"field":"message_template_status_update","type":"REINSTATED","data":{"message_template_id":"77","message_template_name":"offer","message_template_category":"UTILITY"}}]`,
		},
		{Name: "template's quality", Body: template("quality_updated", `"qualityRating":"RED"`), Want: `[{"field":"message_template_quality_update","data":{"new_quality_score":"RED"}}]`},
		{
			Name: "category", Body: template("category_updated", `"previousCategory":"MARKETING"`),
			Want: `[{"field":"template_category_update","data":{"previous_category":"MARKETING","new_category":"UTILITY","message_template_language":"de"}}]`,
		},
		{
			Name: "flow", Body: body("flow.status_change", "flowChanges", `"flowId":"7","newStatus":"PUBLISHED"`),
			Want: `[{"field":"flows","type":"FLOW_STATUS_CHANGE","data":{"flow_id":"7","new_status":"PUBLISHED"}}]`,
		},
	})
}

func TestOtherBodies(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "unknown type", Body: body("payment.updated", "whatsappPayment", `"wabaId":"100","status":"captured"`),
			Want: `[{"key":"100:","field":"whatsapp.payment.updated","kind":"change","occurred_at":"2026-01-01T00:00:09Z","data":{"whatsappPayment":{"status":"captured"}}}]`,
		},
		{Name: "no payload", Body: `{"type":"whatsapp.message.updated","whatsappMessage":"x"}`, Want: `[]`, Fault: schemas.ReasonBadItem},
		{Name: "no type", Body: `{"id":"evt_1"}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
	})
}
