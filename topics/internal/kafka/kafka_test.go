package kafka

import (
	"errors"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
)

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		topicLimit string
		maxRequest int
		want       Limits
	}{
		{"", 0, Limits{1_046_528, 1_000_012}},
		{"1048588", 0, Limits{1_046_528, 1_046_016}},
		{"20000", 0, Limits{1_046_528, 20_000}},
		{"4000000", 0, Limits{4_000_512, 4_000_000}},
		{"4000000", 500_000, Limits{500_000, 499_488}},
		{"1048588", 2 << 20, Limits{2 << 20, 1_048_588}},
		{"1", 1, Limits{1536, 1024}},
	} {
		if got := (Topic{Configs: Configs{"max.message.bytes": c.topicLimit}}).Limits(c.maxRequest); got != c.want {
			t.Errorf("max.message.bytes=%s and a cap of %d give %+v, want %+v", c.topicLimit, c.maxRequest, got, c.want)
		}
	}
}

func TestARefusalKeepsTheBrokersWordsButNotTheRecords(t *testing.T) {
	for message, want := range map[string]string{
		"it doesn't fit the topic's schema":           "it doesn't fit the topic's schema",
		`bad value "see you \"at\" 8" in body`:        "bad value … in body",
		"bad value 'see you' in body":                 "bad value … in body",
		`cannot parse {"text":{"body":"see you"}} at`: "cannot parse …",
		"wamid.HBgLMTY1 of 16505551234 fails rule 12": "… of … fails rule 12",
	} {
		err := Refusal(kerr.InvalidRecord, message)
		if !errors.Is(err, kerr.InvalidRecord) || !strings.HasSuffix(err.Error(), "The broker says: "+want) {
			t.Errorf("%s gives %v", message, err)
		}
	}
}
