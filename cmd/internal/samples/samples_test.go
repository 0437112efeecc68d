package samples_test

import (
	"bytes"
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

func get(t *testing.T, provider schemas.Provider, name string) samples.Sample {
	t.Helper()
	s, ok := samples.Get(provider, name)
	if !ok {
		t.Fatalf("%s has no sample %q", provider, name)
	}
	return s
}

func title(s samples.Sample) string { return string(s.Provider) + "/" + s.Name }

func TestEveryFieldHasASample(t *testing.T) {
	for _, field := range schemas.Fields() {
		name := field.Name
		if name == "messages" {
			name = "text"
		}
		if s := get(t, schemas.ProviderMeta, name); !bytes.Contains(s.Body, []byte(`"field": "`+field.Name+`"`)) {
			t.Errorf("%s is not of the field %s", title(s), field.Name)
		}
	}
}

func TestAllIsSortedAndCoversEveryProvider(t *testing.T) {
	all := samples.All()
	if !slices.IsSortedFunc(all, func(a, b samples.Sample) int { return cmp.Compare(title(a), title(b)) }) {
		t.Error("the samples are not sorted")
	}
	for _, provider := range bridge.Providers() {
		get(t, provider, "text")
		get(t, provider, "status_failed")
	}
}

func TestGetKnowsOnlyItsOwnNames(t *testing.T) {
	for _, name := range []string{"", "no_such_sample", "text.json", "../ycloud/text"} {
		if _, ok := samples.Get(schemas.ProviderMeta, name); ok {
			t.Errorf("Get(meta, %q) found a sample", name)
		}
	}
}

func TestFreshBodiesAreReadWholeAndNeverRepeat(t *testing.T) {
	now := time.Now()
	for _, s := range samples.All() {
		first, second := s.Fresh(now), s.Fresh(now)
		if fault := split(s, first).Fault; fault != nil {
			t.Errorf("%s gives %+v:\n%s", title(s), fault, first)
		}
		if bytes.Equal(first, second) {
			t.Errorf("%s is the same twice", title(s))
		}
	}
}

func TestFreshKeepsTheFormAndDistanceOfTimes(t *testing.T) {
	now := time.UnixMilli(2_000_000_000_250).In(time.FixedZone("east", 3600))
	for _, c := range []struct {
		provider   schemas.Provider
		name, want string
	}{
		{schemas.ProviderMeta, "text", `"timestamp": "2000000000"`},
		{schemas.ProviderMeta, "security", `"time": 2000000000,`},
		{schemas.ProviderMeta, "status_sent", `"expiration_timestamp": "2000086400"`},
		{schemas.ProviderMeta, "history", `"timestamp": "1999996400"`},
		{schemas.ProviderYCloud, "call_terminate", `"endTime": 2000000000250`},
		{schemas.ProviderYCloud, "status_read", `"sendTime": "2033-05-18T03:32:20.250Z"`},
		{schemas.ProviderInfobip, "status_read", `"sentAt": "2033-05-18T03:33:18.250+0000"`},
	} {
		s := get(t, c.provider, c.name)
		if body := s.Fresh(now); !bytes.Contains(body, []byte(c.want)) {
			t.Errorf("%s lacks %s:\n%s", title(s), c.want, body)
		}
	}
}

func split(s samples.Sample, body []byte) schemas.Batch {
	return bridge.Split(schemas.Delivery{Provider: s.Provider, ReceivedAt: time.Now(), Body: body}, bridge.Numbers{})
}

func freshMessageID(t *testing.T, s samples.Sample) string {
	t.Helper()
	event, err := schemas.Decode(split(s, s.Fresh(time.Now())).Events[0].JSON)
	if err != nil || event.MessageID == "" {
		t.Fatalf("%s has no message ID: %v", title(s), err)
	}
	return event.MessageID
}

func TestAProvidersStatusesShareAMessageAndItsTextsDoNot(t *testing.T) {
	for _, provider := range bridge.Providers() {
		want := freshMessageID(t, get(t, provider, "status_failed"))
		for _, name := range []string{"status_sent", "status_delivered", "status_read", "status_failed"} {
			if s, has := samples.Get(provider, name); has && freshMessageID(t, s) != want {
				t.Errorf("%s is not about %s", title(s), want)
			}
		}
		text := get(t, provider, "text")
		if first, second := freshMessageID(t, text), freshMessageID(t, text); first == want || first == second {
			t.Errorf("%s gets no ID of its own", title(text))
		}
	}
}
