package samples_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/schemas"
)

var providers = []schemas.Provider{schemas.ProviderEnableX, schemas.ProviderMeta, schemas.ProviderRelay, schemas.ProviderYCloud}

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
	var got []schemas.Provider
	for _, s := range all {
		got = append(got, s.Provider)
	}
	if got = slices.Compact(got); !slices.Equal(got, providers) {
		t.Errorf("providers = %v, want %v", got, providers)
	}
}

func TestGetKnowsOnlyItsOwnNames(t *testing.T) {
	for _, name := range []string{"", "no_such_sample", "text.json", "../ycloud/text"} {
		if _, ok := samples.Get(schemas.ProviderMeta, name); ok {
			t.Errorf("Get(meta, %q) found a sample", name)
		}
	}
}

func TestFreshBodiesAreJSONAndNeverRepeat(t *testing.T) {
	now := time.Now()
	for _, s := range samples.All() {
		first, second := s.Fresh(now), s.Fresh(now)
		if !json.Valid(first) {
			t.Errorf("%s is not JSON:\n%s", title(s), first)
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
	} {
		s := get(t, c.provider, c.name)
		if body := s.Fresh(now); !bytes.Contains(body, []byte(c.want)) {
			t.Errorf("%s lacks %s:\n%s", title(s), c.want, body)
		}
	}
}
