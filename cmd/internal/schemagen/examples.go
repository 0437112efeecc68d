package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

// examples are records that the bridge makes of its own samples.
type examples struct {
	events          map[topicKind][]example
	deadLetter, raw example
}

type topicKind struct {
	topic string
	kind  schemas.Kind
}

var receivedAt = time.Date(2026, time.January, 1, 0, 0, 0, int(412*time.Millisecond), time.UTC)

// preferred are the samples to show where a topic and kind have several.
var preferred = []string{"text", "status_delivered", "template_rejected", "account_update", "calls", "history"}

func sampleExamples() (examples, error) {
	all := examples{events: map[topicKind][]example{}}
	for _, s := range samples.All() {
		if s.Provider != schemas.ProviderMeta {
			continue
		}
		for _, e := range split(s.Body).Events {
			place := topicKind{topicOf(e.Field), e.Kind}
			if all.events[place] == nil || slices.Contains(preferred, s.Name) {
				all.events[place] = []example{eventExample(s.Name, e)}
			}
		}
	}

	const whole = `{"object":"whatsapp_business_account","entry":[{"id":"100000000000001","time":1767225600,` +
		`"changes":[{"field":"account_review_update","value":{"decision":"APPROVED"}}]}]}`
	cut := whole[:70]
	fault := split([]byte(cut)).Fault
	if fault == nil {
		return examples{}, errors.New("a body cut short gave no dead letter")
	}
	all.raw, all.deadLetter = deliveryExample("whole", whole), deliveryExample("cut_short", cut)
	all.deadLetter.Headers["reason"], all.deadLetter.Headers["detail"] = string(fault.Reason), fault.Detail
	return all, nil
}

func split(body []byte) schemas.Batch {
	return bridge.Split(schemas.Delivery{Provider: schemas.ProviderMeta, ReceivedAt: receivedAt, Body: body}, bridge.Numbers{})
}

func eventExample(name string, e schemas.EncodedEvent) example {
	return example{
		Name:    name,
		Summary: fmt.Sprintf("Under the key `%s`.", e.Key),
		Headers: map[string]string{
			"ce_specversion": "1.0",
			"ce_id":          string(e.ID),
			"ce_source":      "/wabridge/meta",
			"ce_type":        fmt.Sprintf("whatsapp.%s.%s", e.Field, e.Kind),
			"ce_time":        string(e.Time),
			"content-type":   "application/json",
		},
		Payload: e.JSON,
	}
}

func deliveryExample(name, body string) example {
	payload, _ := json.Marshal(body) // a string always encodes
	return example{
		Name: name,
		Headers: map[string]string{
			"format_version": "1",
			"provider":       "meta",
			"received_at":    receivedAt.Format(time.RFC3339Nano),
			"part":           "1",
			"parts":          "1",
		},
		Payload: payload,
	}
}
