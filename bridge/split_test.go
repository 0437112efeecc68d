package bridge_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestConsumersCannotTellProvidersApart(t *testing.T) {
	numbers, err := bridge.ParseNumbers([]string{"15550100001=100:200"})
	if err != nil {
		t.Fatal(err)
	}
	const (
		text = `"contacts":[{"wa_id":"1555","profile":{"name":"Ana"}}],
			"messages":[{"from":"1555","id":"m1","timestamp":"1767225600","type":"text","text":{"body":"Hi"}}]`
		failed  = `"id":"m2","status":"failed","timestamp":"1767225600","recipient_id":"1555"`
		ycloud  = `{"id":"evt_1","createTime":"2026-01-01T00:00:00.000Z",`
		enablex = `{"business_phone":"15550100001",`
	)
	for _, c := range []struct {
		name, meta, enablex, ycloud, want string
	}{
		{
			name:    "text",
			meta:    splittest.Traffic("messages", text),
			enablex: enablex + text + `}`,
			ycloud: ycloud + `"type":"whatsapp.inbound_message.received","whatsappInboundMessage":{"id":"y1","wamid":"m1","wabaId":"100",
				"from":"+1555","to":"+15550100001","customerProfile":{"name":"Ana"},"type":"text","text":{"body":"Hi"}}}`,
			want: `"field":"messages","key":"100:200","kind":"message","type":"text","message_id":"m1","user":{"wa_id":"1555","name":"Ana"},
				"data":{"from":"1555","id":"m1","timestamp":"1767225600","type":"text","text":{"body":"Hi"}}`,
		},
		{
			name: "failed status",
			meta: splittest.Traffic("messages", `"statuses":[{`+failed+`,"biz_opaque_callback_data":"order-7",
				"errors":[{"code":131047,"title":"Late","error_data":{"details":"Closed"}}]}]`),
			enablex: enablex + `"statuses":[{` + failed + `,"type":"message","extra":"order-7","errors":[{"code":131047,"title":"Late","details":"Closed"}]}]}`,
			ycloud: ycloud + `"type":"whatsapp.message.updated","whatsappMessage":{"id":"y2","wamid":"m2","wabaId":"100","from":"+15550100001","to":"+1555",
				"status":"failed","externalId":"order-7","errorCode":"131047","errorMessage":"Late","whatsappApiError":{"error_data":{"details":"Closed"}}}}`,
			want: `"field":"messages","key":"100:200","kind":"status","type":"failed","message_id":"m2","user":{"wa_id":"1555","name":null},
				"data":{` + failed + `,"type":null,"biz_opaque_callback_data":"order-7","errors":[{"code":131047,"title":"Late","error_data":{"details":"Closed"}}]}`,
		},
		{
			// The key is left out: only EnableX names a number here.
			name: "template decision",
			meta: `{"entry":[{"id":"100","time":1767225600,"changes":[{"field":"message_template_status_update","value":{"event":"REJECTED",
				"message_template_id":77,"message_template_name":"offer","message_template_language":"de","reason":"SCAM"}}]}]}`,
			enablex: enablex + `"statuses":[{"type":"message_template_status_update","status":"REJECTED","timestamp":1767225600,
				"template_id":77,"template_name":"offer","template_language":"de","reason":"SCAM"}]}`,
			ycloud: ycloud + `"type":"whatsapp.template.reviewed","whatsappTemplate":{"wabaId":"100","status":"REJECTED",
				"officialTemplateId":"77","name":"offer","language":"de","reason":"SCAM"}}`,
			want: `"field":"message_template_status_update","waba_id":"100","kind":"change","type":"REJECTED","user":null,
				"data":{"event":"REJECTED","message_template_id":"77","message_template_name":"offer","message_template_language":"de","reason":"SCAM"}`,
		},
	} {
		for provider, body := range map[schemas.Provider]string{
			schemas.ProviderMeta: c.meta, schemas.ProviderRelay: c.meta, schemas.ProviderEnableX: c.enablex, schemas.ProviderYCloud: c.ycloud,
		} {
			t.Run(c.name+" through "+string(provider), func(t *testing.T) {
				batch := bridge.Split(splittest.Delivery(provider, body), numbers)
				splittest.Expect(t, batch, `[{"occurred_at":"2026-01-01T00:00:00Z",`+c.want+`}]`, "")
			})
		}
	}
}

func TestADeliveryFromAnUnknownProviderIsADeadLetter(t *testing.T) {
	splittest.Expect(t, splittest.Split(t, "later", splittest.Traffic("messages", `"messages":[{}]`)), `[]`, schemas.ReasonNotWhatsApp)
}

func fuzzSplit(f *testing.F, provider schemas.Provider) {
	f.Helper()
	for _, sample := range sampleBodies(f) {
		if sample.provider == provider {
			f.Add(sample.body)
		}
	}
	f.Fuzz(func(t *testing.T, body string) { splittest.Split(t, provider, body) })
}

// Each checks that the events fit their schemas and lose nothing.
func FuzzSplitMeta(f *testing.F)    { fuzzSplit(f, schemas.ProviderMeta) }
func FuzzSplitEnableX(f *testing.F) { fuzzSplit(f, schemas.ProviderEnableX) }
func FuzzSplitYCloud(f *testing.F)  { fuzzSplit(f, schemas.ProviderYCloud) }
func FuzzSplitRelay(f *testing.F)   { fuzzSplit(f, schemas.ProviderRelay) }
func FuzzSplitTwilio(f *testing.F)  { fuzzSplit(f, schemas.ProviderTwilio) }
func FuzzSplitInfobip(f *testing.F) { fuzzSplit(f, schemas.ProviderInfobip) }
