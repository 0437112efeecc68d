package infobip_test

import (
	"slices"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func results(members string) string { return `{"results":[{` + members + `}]}` }

const sender = `"from":"1555","to":"15550100001","integrationType":"WHATSAPP","messageId":"m1","receivedAt":"2026-01-01T05:30:00.250+0530",`

func TestMessages(t *testing.T) {
	content := func(message, data string) splittest.Case {
		return splittest.Case{Name: message, Body: results(sender + `"message":{` + message + `}`), Want: `[{"kind":"message","data":{` + data + `}}]`}
	}
	splittest.Run(t, schemas.ProviderInfobip, []splittest.Case{
		{
			Name: "text", Body: results(sender + `"message":{"type":"TEXT","text":"Hi","context":null},"contact":{"name":"Ana","phoneNumber":"1556","userId":"US.7"},
				"identity":{"acknowledged":true,"hash":"h","createdAt":"2026-01-01T00:00:00.000+0000"}`),
			Want: `[{"key":":+15550100001","type":"text","message_id":"m1","occurred_at":"2026-01-01T00:00:00.250Z","user":{"wa_id":"1556","user_id":"US.7","name":"Ana"},
				"data":{"from":"1555","from_user_id":"US.7","timestamp":"1767225600","text":{"body":"Hi"},"context":null,"identity":{"hash":"h","created_timestamp":"1767225600"}}}]`,
		},
		{
			Name: "no phone number", Body: results(`"from":"US.7","to":"15550100001","messageId":"m1","message":{"type":"TEXT"},"contact":{"username":"ana"}`),
			Want: `[{"user":{"wa_id":null,"user_id":"US.7","username":"ana"},"data":{"from":null,"from_user_id":"US.7"}}]`,
		},
		content(`"type":"STICKER","url":"u","caption":null`, `"type":"sticker","sticker":{"link":"u"}`),
		content(`"type":"VOICE","url":"u"`, `"type":"audio","audio":{"link":"u","voice":true}`),
		content(`"type":"LOCATION","latitude":1.50,"longitude":2,"url":"u"`, `"location":{"latitude":1.50,"longitude":2,"url":"u"}`),
		content(`"type":"CONTACT","contacts":[{"name":{"namePrefix":"Dr","nameSuffix":"Jr","firstName":"A"},"phones":[{"waId":"1"}],"addresses":[{"countryCode":"AT"}],"org":{"title":"T"}}]`,
			`"type":"contacts","contacts":[{"name":{"prefix":"Dr","suffix":"Jr","first_name":"A"},"phones":[{"wa_id":"1","waId":null}],"addresses":[{"country_code":"AT"}],"org":{"title":"T"}}]`),
		content(`"type":"BUTTON","text":"Yes","payload":"y"`, `"type":"button","button":{"text":"Yes","payload":"y"}`),
		content(`"type":"INTERACTIVE_BUTTON_REPLY","id":"y","title":"Yes"`, `"type":"interactive","interactive":{"type":"button_reply","button_reply":{"id":"y","title":"Yes"}}`),
		content(`"type":"INTERACTIVE_LIST_REPLY","id":"y","description":"D"`, `"interactive":{"type":"list_reply","list_reply":{"id":"y","description":"D"}}`),
		content(`"type":"INTERACTIVE_FLOW_REPLY","text":"Sent","response":{"a":"\"b\"","n":9007199254740993}`,
			`"interactive":{"type":"nfm_reply","nfm_reply":{"body":"Sent","response_json":"{\"a\":\"\\\"b\\\"\",\"n\":9007199254740993}"}}`),
		content(`"type":"INTERACTIVE_CALL_PERMISSION_REPLY","callPermissionReply":{"response":"ACCEPT","expirationTimestamp":"2026-01-01T01:00:00.000+0100"}`,
			`"interactive":{"call_permission_reply":{"response":"accept","expiration_timestamp":"1767225600"}}`),
		content(`"type":"ORDER","catalogId":"c","productItems":[{"productRetailerId":"p","quantity":2,"itemPrice":1.10}]`,
			`"order":{"catalog_id":"c","product_items":[{"product_retailer_id":"p","quantity":2,"item_price":1.10}]}`),
		content(`"type":"REACTION","emoji":"x","action":"ADDED","context":{"id":"m0"}`, `"reaction":{"message_id":"m0","emoji":"x"},"context":null`),
		content(`"type":"REACTION","emoji":"x","action":"REMOVED","context":{"id":"m0"}`, `"reaction":{"message_id":"m0","emoji":null}`),
		content(`"type":"INFECTED_CONTENT","malware":"m"`, `"type":"unsupported"`),
		content(`"type":"INTERACTIVE_PAYMENT_CONFIRMATION","status":"s"`, `"type":"interactive_payment_confirmation"`),
		content(`"type":"TEXT","context":{"from":"1","id":"m0","groupId":"g","referredProduct":{"catalogId":"c"}}`,
			`"group_id":null,"context":{"from":"1","id":"m0","referred_product":{"catalog_id":"c"}}`),
		content(`"type":"TEXT","referral":{"sourceType":"AD","ctwaClickId":"c","referralMedia":{"type":"VIDEO","url":"u"}}`,
			`"referral":{"source_type":"ad","ctwa_clid":"c","media_type":"video","video_url":"u"}`),
	})
}

func report(group, code string) string {
	return results(`"messageId":"m2","to":"1555","doneAt":"2025-12-31T21:00:00.000-0300","status":{"groupName":"` + group + `"},"error":{"id":` + code + `,"name":"N","description":"D"}`)
}

func template(change string) string {
	return `{"messageTemplateId":9007199254740993,"messageTemplateName":"t","timestamp":"2026-01-01T00:00:00.000+0000","change":{` + change + `}}`
}

func TestReportsAndNotices(t *testing.T) {
	splittest.Run(t, schemas.ProviderInfobip, []splittest.Case{
		{
			Name: "delivered", Body: report("DELIVERED", "0"),
			Want: `[{"key":":","kind":"status","type":"delivered","occurred_at":"2026-01-01T00:00:00Z","user":{"wa_id":"1555"},"data":{"recipient_id":"1555","errors":null}}]`,
		},
		{Name: "expired", Body: report("EXPIRED", "7"), Want: `[{"type":"failed","data":{"errors":[{"code":7,"title":"N","message":"D"}]}}]`},
		{Name: "rejected", Body: report("REJECTED", "0"), Want: `[{"type":"failed"}]`},
		{Name: "pending", Body: report("PENDING", "0"), Want: `[{"type":"pending"}]`},
		{
			Name: "paused", Body: template(`"type":"TEMPLATE_STATUS_UPDATE","newStatus":"SECOND_PAUSED"`),
			Want: `[{"field":"message_template_status_update","type":"PAUSED","occurred_at":"2026-01-01T00:00:00Z","data":{"message_template_id":"9007199254740993"}}]`,
		},
		{
			Name: "category", Body: template(`"type":"TEMPLATE_CATEGORY_UPDATE","previousCategory":"A","newCategory":"B"`),
			Want: `[{"field":"template_category_update","data":{"previous_category":"A","new_category":"B"}}]`,
		},
		{
			Name: "quality", Body: template(`"type":"TEMPLATE_QUALITY_UPDATE","previousQualityScore":"UNKNOWN","newQualityScore":"LOW"`),
			Want: `[{"field":"message_template_quality_update","data":{"previous_quality_score":"UNKNOWN","new_quality_score":"RED"}}]`,
		},
		{Name: "a new change", Body: template(`"type":"NEW"`), Want: `[{"field":"unknown"}]`},
		{
			Name: "marketing", Body: `{"from":"15550100001","createdAt":"2026-01-01T00:00:00.000+0000","content":{"from":"1555","notificationMessagesStatus":"stop","description":"D"}}`,
			Want: `[{"field":"user_preferences","key":":+15550100001","kind":"preference","type":"stop","user":{"wa_id":"1555"},
				"data":{"wa_id":"1555","value":"stop","detail":"D","category":"marketing_messages"}}]`,
		},
		{
			Name: "identity", Body: `{"from":"15550100001","createdAt":"2026-01-01T00:00:00.000+0000","content":{"type":"user_identity_changed"}}`,
			Want: `[{"field":"unknown","key":":+15550100001","occurred_at":"2026-01-01T00:00:00Z","data":{"content":{"type":"user_identity_changed"}}}]`,
		},
		{Name: "Viber", Body: results(`"integrationType":"VIBER","from":"1555","message":{"type":"TEXT"}`), Want: `[{"field":"unknown","key":":"}]`},
		{Name: "the Messages API", Body: results(`"channel":"WHATSAPP","destination":"1555","status":{"groupName":"DELIVERED"}`), Want: `[{"field":"unknown"}]`},
		{Name: "an SMS's report", Body: results(`"messageId":"m","smsCount":1,"status":{"groupName":"DELIVERED"}`), Want: `[{"field":"unknown","message_id":"m"}]`},
		{
			Name: "a bad result leaves its siblings", Body: `{"results":[7,{},{"messageId":"m","message":"x"},{` + sender + `"message":{"type":"TEXT"}}],"messageCount":4}`,
			Want: `[{"message_id":"m1","extras":{"messageCount":4}}]`, Fault: schemas.ReasonBadItem,
		},
		{Name: "another shape", Body: `{"content":"x"}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
	})
}

func TestTheBusinessNumberOfAReportNeverReachesItsID(t *testing.T) {
	numbers, err := bridge.ParseNumbers([]string{"15550100001=100:200", "15550100002=100:201"})
	if err != nil {
		t.Fatal(err)
	}
	seen := func(members string) string {
		return results(`"messageId":"m2","seenAt":"2026-01-01T00:00:00.000+0000",` + members)
	}
	const ours = `"key":"100:200","business_phone":"15550100001","user":{"wa_id":"1555"}`
	for _, c := range []struct{ name, endpoint, body, want string }{
		{"by the endpoint", "15550100001", report("DELIVERED", "0"), ours},
		{"an endpoint that is not listed", "15550100009", report("DELIVERED", "0"), `"key":":"`},
		{"an endpoint that is a name", "shop15550100001", report("DELIVERED", "0"), `"key":":"`},
		{"the body wins", "15550100002", results(sender + `"message":{"type":"TEXT"}`), ours},
		{"seen, to the contact", "", seen(`"from":"15550100009","to":"1555","contact":{"phoneNumber":"1555"}`), `"key":":+15550100009","type":"read"`},
		{"seen, from the contact", "", seen(`"to":"15550100009","from":"1555","contact":{"phoneNumber":"1555"}`), `"key":":+15550100009"`},
		{"seen, by a user ID", "", seen(`"to":"15550100009","from":"US.7"`), `"key":":+15550100009","data":{"recipient_user_id":"US.7"}`},
		{"seen, from a listed number", "", seen(`"from":"15550100001","to":"1555"`), ours},
		{"seen, to a listed number", "", seen(`"to":"15550100001","from":"1555"`), ours},
		{"seen, between two listed numbers", "15550100002", seen(`"from":"15550100001","to":"15550100002"`), `"key":"100:201","user":{"wa_id":"15550100001"}`},
		{"seen, with the business as the contact", "", seen(`"from":"1555","to":"15550100001","contact":{"phoneNumber":"15550100001"}`), ours},
		{"seen, at another number's endpoint", "15550100001", seen(`"from":"1556","to":"1555"`), `"key":":"`},
		{"seen, with one end", "15550100001", seen(`"to":"1555","contact":{"phoneNumber":"1555"}`), ours},
		{"seen, with nothing to tell by", "", seen(`"from":"1556","to":"1555"`), `"key":":","user":null,"message_id":"m2"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			delivery := splittest.Delivery(schemas.ProviderInfobip, c.body)
			delivery.Endpoint = c.endpoint
			batch := bridge.Split(delivery, numbers)
			splittest.Expect(t, batch, `[{`+c.want+`}]`, "")
			if !slices.Equal(splittest.IDs(batch), splittest.IDs(splittest.Redeliver(schemas.ProviderInfobip, c.body))) {
				t.Error("the id differs with no endpoint and no table")
			}
		})
	}
}

func TestTheLargestBatchKeepsItsOrderAndTheIDsOfItsResults(t *testing.T) {
	const result = `{"messageId":"m%[1]d","to":"1555","doneAt":"2026-01-01T00:00:00.000+0000","status":{"groupName":"DELIVERED"}}`
	all := splittest.IDs(splittest.Split(t, schemas.ProviderInfobip, `{"results":[`+splittest.Numbered(2000, result)+`],"messageCount":2000}`))
	few := splittest.IDs(splittest.Redeliver(schemas.ProviderInfobip, `{"results":[`+splittest.Numbered(3, result)+`],"messageCount":3}`))
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(all)))); distinct != 2000 || !slices.Equal(all[:3], few) {
		t.Errorf("got %d ids that start %v, want 2000 that start %v", distinct, all[:3], few)
	}
}
