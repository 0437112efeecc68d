package e2e

import (
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// coreEvent is what a consumer gets alike from every provider.
type coreEvent struct {
	Topic, Key string
	Kind       schemas.Kind
	Type       string
	MessageID  string
	User       schemas.User
	OccurredAt time.Time
	Data       coreData
}

type coreData struct {
	ID, From, Timestamp, Status string
	Text                        struct{ Body string }
	RecipientID                 string `json:"recipient_id"`
	CallbackData                string `json:"biz_opaque_callback_data"`
	Errors                      []coreError

	Event, Reason    string
	TemplateID       string `json:"message_template_id"`
	TemplateName     string `json:"message_template_name"`
	TemplateLanguage string `json:"message_template_language"`
}

type coreError struct {
	Code      int
	ErrorData struct{ Details string } `json:"error_data"`
}

func TestAConsumerCannotTellProvidersApart(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"NUMBERS": sampleNumbers})
	when := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	text := coreEvent{
		Topic: b.topic("messages"), Key: sampleKey, Kind: "message", Type: "text", MessageID: "wamid.sample-text", OccurredAt: when,
		User: schemas.User{WAID: userPhone, Name: "Sample User"},
		Data: coreData{ID: "wamid.sample-text", From: userPhone, Timestamp: "1767225600", Text: struct{ Body string }{"Hello! Has my order shipped yet?"}},
	}
	failed := coreEvent{
		Topic: b.topic("messages"), Key: sampleKey, Kind: "status", Type: "failed", MessageID: "wamid.sample-outbound", OccurredAt: when,
		User: schemas.User{WAID: userPhone},
		Data: coreData{
			ID: "wamid.sample-outbound", Status: "failed", Timestamp: "1767225600", RecipientID: userPhone, CallbackData: "order-1042",
			Errors: []coreError{{131047, struct{ Details string }{"The user last wrote over 24 hours ago. Send a template instead."}}},
		},
	}
	rejected := coreEvent{
		Topic: b.topic("message_template_status_update"), Key: sampleWABA + ":", Kind: "change", Type: "REJECTED", OccurredAt: when,
		Data: coreData{Event: "REJECTED", Reason: "INVALID_FORMAT", TemplateID: "400000000000001", TemplateName: "order_update", TemplateLanguage: "en_US"},
	}

	// Twilio and Infobip have error codes of their own.
	alike := everyProvider[:4]
	for _, provider := range alike {
		for _, name := range []string{"template_rejected", "text", "status_failed"} {
			b.deliver(t, provider, sampleBody(t, provider, name))
		}
	}
	got := map[schemas.Provider][]coreEvent{}
	for _, record := range b.allRecords(t) {
		e := eventOf(t, record)
		core := coreEvent{record.Topic, string(record.Key), e.Kind, e.Type, e.MessageID, e.User, e.OccurredAt, coreData{}}
		must(t, json.Unmarshal(e.Data, &core.Data))
		got[e.Provider] = append(got[e.Provider], core)
	}
	for _, provider := range alike {
		want := []coreEvent{rejected, text, failed}
		if provider == schemas.ProviderEnableX {
			want[0].Key = sampleKey // it alone names a number on a template's decision
		}
		wantEqual(t, "the events of "+string(provider), got[provider], want)
	}
}

func TestKeysOfNumbersThatAreNotMapped(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"NUMBERS": "15550100002=100000000000002:200000000000002"})
	for _, provider := range everyProvider {
		b.deliver(t, provider, sampleBody(t, provider, "text"))
	}
	got := map[schemas.Provider]string{}
	for _, record := range b.records(t, "messages") {
		got[eventOf(t, record).Provider] = string(record.Key)
	}
	wantEqual(t, "keys", got, map[schemas.Provider]string{
		"meta": sampleKey, "relay": sampleKey, "enablex": ":+" + businessPhone, "ycloud": sampleWABA + ":+" + businessPhone,
		"twilio": ":+" + businessPhone, "infobip": ":+" + businessPhone,
	})
	b.awaitMetric(t, `unmapped_number_events_total{provider="enablex"}`, 1)
	b.deliver(t, schemas.ProviderInfobip, sampleBody(t, schemas.ProviderInfobip, "status_delivered"))
	b.awaitMetric(t, `unmapped_number_events_total{provider="infobip"}`, 2)
	wantEqual(t, "unmapped events of Meta", b.metric(t, `unmapped_number_events_total{provider="meta"}`), 0)
}

func TestTheTimeOfEachProvidersLastWebhookIsAMetric(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderInfobip, sampleBody(t, schemas.ProviderInfobip, "text"))
	wantUnauthorized(t, b.request(t, http.MethodPost, "/webhook", nil, nil))
	receivedAt := float64(b.events(t, "messages")[0].ReceivedAt.UnixMilli()) / 1000
	wantEqual(t, "Infobip's", b.metric(t, `last_webhook_timestamp_seconds{provider="infobip"}`), receivedAt)
	wantEqual(t, "Meta's, after a refusal", b.metric(t, `last_webhook_timestamp_seconds{provider="meta"}`), 0)
}
