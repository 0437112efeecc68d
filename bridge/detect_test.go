package bridge_test

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

const bareValue = `{"messaging_product":"whatsapp","metadata":{"phone_number_id":"200"},"messages":[{"id":"m"}]}`

func TestDetectTellsAProviderByShape(t *testing.T) {
	all := append(sampleBodies(t),
		sampleBody{"a form", schemas.ProviderTwilio, "Body=Hi&MessageSid=SM1"},
		sampleBody{"not JSON", schemas.ProviderMeta, "not JSON"},
		sampleBody{"no shape", schemas.ProviderMeta, `{"id":"x","type":"message"}`},
		sampleBody{"a bare value", schemas.ProviderMeta, bareValue},
	)
	for _, sample := range all {
		want := sample.provider
		if strings.Contains(sample.body, `"entry"`) {
			want = schemas.ProviderMeta
		}
		if got := bridge.Detect([]byte(sample.body)); got != want {
			t.Errorf("%s is taken for %s's, want %s", sample.name, got, want)
		}
	}
}

func TestADeadLettersDetailNamesAUsualMistake(t *testing.T) {
	const dashboard = `{"field":"messages","value":{"messages":[]}}`
	for _, c := range []struct {
		route      schemas.Provider
		body, want string
	}{
		{"meta", "\x1f\x8b\x08\x00", "gzip"},
		{"twilio", "\x1f\x8b\x08\x00", "gzip"},
		{"meta", dashboard, "dashboard"},
		{"relay", `{"sample":` + dashboard + `}`, "dashboard"},
		{"meta", bareValue, "no envelope"},
		{"relay", `{"business_phone":"1","messages":[{}]}`, "--provider enablex"},
		{"meta", "MessageSid=SM1", "/webhook/twilio"},
		{"twilio", `{"results":[{}]}`, "--provider infobip"},
		{"meta", `{"id":"e","event":"history","data":{}}`, "--provider relay"},
		{"ycloud", splittest.Traffic("messages", `"messages":[{}]`), "--provider meta"},
		{"relay", `{"object":"page","entry":[]}`, ""},
		{"meta", `{"object":"page","entry":[]}`, ""},
		{"meta", "not JSON", ""},
	} {
		fault := splittest.Split(t, c.route, c.body).Fault
		if fault == nil {
			t.Fatalf("%q on %s is no dead letter", c.body, c.route)
		}
		if named, _, isNamed := strings.Cut(fault.Detail, "; "); !strings.Contains(named, c.want) || isNamed != (c.want != "") {
			t.Errorf("%q on %s: the detail is %q, want %q named", c.body, c.route, fault.Detail, c.want)
		}
	}
}
