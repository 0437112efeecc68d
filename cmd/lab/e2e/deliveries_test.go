package e2e

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// storedDelivery is a dead letter or an archived request, put together as any consumer would.
type storedDelivery struct {
	key     string
	headers map[string]string
	body    []byte
	parts   int
}

// storedDeliveries reads dead_letter or raw, and wants each delivery's parts whole and in order.
func (b *testBridge) storedDeliveries(t *testing.T, topic string) []*storedDelivery {
	t.Helper()
	var all []*storedDelivery
	byKey := map[string]*storedDelivery{}
	for _, record := range b.records(t, topic) {
		key, headers := string(record.Key), headersOf(record)
		d := byKey[key]
		if d == nil {
			d = &storedDelivery{key: key, headers: headers}
			byKey[key], all = d, append(all, d)
		}
		d.body, d.parts = append(d.body, record.Value...), d.parts+1
		wantEqual(t, "part", headers["part"], strconv.Itoa(d.parts))
	}
	for _, d := range all {
		wantEqual(t, "parts", d.headers["parts"], strconv.Itoa(d.parts))
	}
	return all
}

// wantStored wants the topic to hold these bodies, byte for byte, and no others.
func (b *testBridge) wantStored(t *testing.T, topic string, bodies ...[]byte) []*storedDelivery {
	t.Helper()
	all := b.storedDeliveries(t, topic)
	if len(all) != len(bodies) {
		t.Fatalf("%s holds %d deliveries, want %d", topic, len(all), len(bodies))
	}
	for i, d := range all {
		if !bytes.Equal(d.body, bodies[i]) {
			t.Errorf("delivery %d of %s is %d bytes: %.100q\nwant %d bytes: %.100q", i, topic, len(d.body), d.body, len(bodies[i]), bodies[i])
		}
	}
	return all
}

// noise is text that compression cannot make small enough to hide a size limit.
func noise(length int) string {
	raw := make([]byte, length/2)
	_, _ = rand.NewChaCha8([32]byte{}).Read(raw) // it does not fail
	return hex.EncodeToString(raw)
}

func TestWhatCannotBeReadIsADeadLetter(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	between := func(label, item string) []byte {
		return metaBody(messagesChange(textItem("wamid.before-"+label, "Hello"), item, textItem("wamid.after-"+label, "Hello")))
	}
	cases := []struct {
		provider schemas.Provider
		body     []byte
		reason   string
	}{
		{"meta", nil, "invalid_json"},
		{"meta", []byte("\xff\x00 not JSON"), "invalid_json"},
		{"relay", textsBody("wamid.cut-short")[:300], "invalid_json"},
		{"meta", []byte(`{"object":"instagram","entry":[{"id":"1","changes":[]}]}`), "not_whatsapp"},
		{"enablex", []byte(`{"hello":"world"}`), "not_whatsapp"},
		{"ycloud", []byte(`[1,2,3]`), "not_whatsapp"},
		{"twilio", []byte("hello=world"), "not_whatsapp"},
		{"infobip", []byte(`{"results":[7]}`), "bad_item"},
		{"meta", bytes.Repeat([]byte("["), 100_000), "too_deep"},
		{"meta", between("bad", `42,"and another"`), "bad_item"},
		{"meta", between("large", textItem("wamid.large", noise(1_100_000))), "too_large"},
	}
	var bodies [][]byte
	began := time.Now().Truncate(time.Millisecond)
	for _, c := range cases {
		path := "/webhook/" + string(c.provider) + "/shop"
		wantAccepted(t, b.request(t, http.MethodPost, path, credentialAt(path, c.provider, secretOf[c.provider], c.body), c.body))
		bodies = append(bodies, c.body)
	}

	for i, letter := range b.wantStored(t, "dead_letter", bodies...) {
		h := letter.headers
		wantEqual(t, fmt.Sprint("headers of case ", i), []string{h["provider"], h["endpoint"], h["reason"]}, []string{string(cases[i].provider), "shop", cases[i].reason})
		if received, err := time.Parse(time.RFC3339, h["received_at"]); err != nil || received.Before(began) || h["detail"] == "" {
			t.Errorf("case %d lacks a detail or the time of receipt: %v", i, h)
		}
	}
	b.wantMessages(t, "wamid.before-bad", "wamid.after-bad", "wamid.before-large", "wamid.after-large")
	b.awaitMetric(t, `dead_letters_total{reason="invalid_json"}`, 3)
	b.awaitMetric(t, `dead_letters_total{reason="too_large"}`, 1)
	b.awaitMetric(t, `requests_total{outcome="dead_letter",provider="meta"}`, 6)
}

func TestABodyThatWouldExpandPastTheLimitIsADeadLetter(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	// Each of the 1,000 events would carry the contact's name of 100 kB.
	items := strings.Repeat(textItem("wamid.multiplied", "Hello")+",", 999) + textItem("wamid.multiplied", "Hello")
	contact := fmt.Sprintf(`{"wa_id":%q,"profile":{"name":%q}}`, userPhone, strings.Repeat("x", 100_000))
	body := metaBody(fieldChange("messages", fmt.Sprintf(`{%s,"contacts":[%s],"messages":[%s]}`, sampleMetadata, contact, items)))
	b.deliver(t, schemas.ProviderMeta, body)
	wantEqual(t, "reason", b.wantStored(t, "dead_letter", body)[0].headers["reason"], "too_large")
}

func TestTheArchiveHoldsEveryAuthenticRequest(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	var bodies [][]byte
	for _, provider := range everyProvider {
		bodies = append(bodies, sampleBody(t, provider, "text"))
		b.deliver(t, provider, bodies[len(bodies)-1])
	}
	unreadable := []byte(noise(2_500_000))
	b.deliver(t, schemas.ProviderMeta, unreadable)
	b.deliver(t, schemas.ProviderMeta, bodies[0])

	archive, events := b.wantStored(t, "raw", append(bodies, unreadable, bodies[0])...), b.events(t, "messages")
	for i, provider := range everyProvider {
		received, err := time.Parse(time.RFC3339, archive[i].headers["received_at"])
		must(t, err)
		wantEqual(t, "time of receipt", received, events[i].ReceivedAt)
		wantEqual(t, "provider and reason", []string{archive[i].headers["provider"], archive[i].headers["reason"]}, []string{string(provider), ""})
	}
	letter, archived := b.wantStored(t, "dead_letter", unreadable)[0], archive[len(everyProvider)]
	wantEqual(t, "parts of 2.5 MB", []int{letter.parts, archived.parts}, []int{3, 3})
	wantEqual(t, "the dead letter's key", letter.key, archived.key)
}

func TestThreeMegabytesOfHistoryArriveWholeAndInOrder(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	const count, length = 5000, 500
	ids, texts := numberedIDs("history", count), noise(count*length)
	items := make([]string, count)
	for i, id := range ids {
		items[i] = textItem(id, texts[i*length:][:length])
	}
	body := metaBody(fieldChange("history", fmt.Sprintf(
		`{%s,"history":[{"metadata":{"phase":1,"chunk_order":1,"progress":100},"threads":[{"id":%q,"messages":[%s]}]}]}`,
		sampleMetadata, userPhone, strings.Join(items, ","))))
	if len(body) < 3_000_000 {
		t.Fatalf("the body has only %d bytes", len(body))
	}
	b.deliver(t, schemas.ProviderMeta, body)

	records := b.records(t, "history")
	if len(records) != count+1 {
		t.Fatalf("got %d events, want %d and the end of the sync", len(records), count)
	}
	wantEqual(t, "the last event's kind", eventOf(t, records[count]).Kind, schemas.KindChange)
	for i, record := range records[:count] {
		if !bytes.Contains(record.Value, []byte(`"data":`+items[i])) {
			t.Fatalf("event %d is %s\nwant its data to be %s", i, record.Value, items[i])
		}
	}
	b.wantStored(t, "raw", body)
	b.wantStored(t, "dead_letter")
}

func TestTopicsWithALowerSizeLimit(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	for _, field := range []string{"messages", "dead_letter"} {
		b.kafka.createTopic(t, b.topic(field), 1, "max.message.bytes=20000")
	}
	b.start(t)
	ids, body := manyWithOneTooLarge()
	b.deliver(t, schemas.ProviderMeta, body)
	b.wantMessages(t, ids...)
	wantEqual(t, "reason", b.wantStored(t, "dead_letter", body)[0].headers["reason"], "too_large")
}

func TestASizeLimitLoweredWhileRunning(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	limit := "20000"
	altered, err := b.kafka.admin(t).AlterTopicConfigs(patient(t), []kadm.AlterConfig{{Name: "max.message.bytes", Value: &limit}}, b.topic("messages"))
	must(t, err)
	must(t, altered[0].Err)
	eventually(t, func() error {
		if got := b.kafka.topicConfig(t, b.topic("messages"), "max.message.bytes"); got != limit {
			return fmt.Errorf("the limit is still %s", got)
		}
		return nil
	})
	// A broker describes a change before it enforces it, but is done with one before it shows the next.
	b.kafka.createTopic(t, b.topic("next_change"), 1)

	ids, body := manyWithOneTooLarge()
	b.deliver(t, schemas.ProviderMeta, body)
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), ids)
	wantEqual(t, "reason", b.wantStored(t, "dead_letter", body)[0].headers["reason"], "too_large")
}

// manyWithOneTooLarge gives a body with 200 kB of small messages, whose IDs it returns, and amid them one of 60 kB.
func manyWithOneTooLarge() (ids []string, body []byte) {
	ids, texts := numberedIDs("small", 200), noise(200_000)
	var items []string
	for i, id := range ids {
		items = append(items, textItem(id, texts[i*1000:][:1000]))
	}
	return ids, metaBody(messagesChange(slices.Insert(items, 100, textItem("wamid.large", noise(60_000)))...))
}
