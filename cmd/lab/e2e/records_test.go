package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// traceparentFor gives each request a trace of its own, by which its records are found.
func traceparentFor(request int) string {
	return fmt.Sprintf("00-%032x-00f067aa0ba902b7-01", request+1)
}

func TestEverySampleArrivesOnItsTopic(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_PARTITIONS": "3"})
	all := samples.All()
	began := time.Now().Truncate(time.Millisecond)
	for i, sample := range all {
		header := credentialOf(sample.Provider, sample.Body)
		header.Set("Traceparent", traceparentFor(i))
		wantAccepted(t, b.request(t, http.MethodPost, "/webhook/"+string(sample.Provider), header, sample.Body))
	}
	ended := time.Now()

	byTrace, unused := map[string][]kafka.Message{}, b.layout(t)
	layout := maps.Clone(unused)
	for _, record := range b.allRecords(t) {
		trace := headersOf(record)["traceparent"]
		byTrace[trace] = append(byTrace[trace], record)
		delete(unused, record.Topic)
	}
	for i, sample := range all {
		t.Run(string(sample.Provider)+"/"+sample.Name, func(t *testing.T) {
			records := byTrace[traceparentFor(i)]
			if len(records) == 0 {
				t.Fatal("no record has the request's traceparent")
			}
			for _, record := range records {
				if record.Topic == b.topic("dead_letter") {
					t.Fatalf("it became a dead letter: %v", headersOf(record))
				}
				event := eventOf(t, record)
				wantEqual(t, "provider", event.Provider, sample.Provider)
				wantEventRecord(t, record, traceparentFor(i))
				topic := b.topic(event.Field)
				if layout[topic] == 0 {
					topic = b.topic("unknown")
				}
				wantEqual(t, "topic", record.Topic, topic)
				wantEqual(t, "partition", record.Partition, murmur2Partition(record.Key, layout[topic]))
				if record.Time.Before(event.ReceivedAt) || event.ReceivedAt.Before(began) || record.Time.After(ended) {
					t.Errorf("received at %s and stamped %s, want both between %s and %s", event.ReceivedAt, record.Time, began, ended)
				}
			}
		})
	}
	wantEqual(t, "traces", len(byTrace), len(all))
	wantEqual(t, "topics that no sample reached", slices.Collect(maps.Keys(unused)), []string{b.topic("dead_letter")})
}

// wantEventRecord checks that a record's key and headers are those that its event calls for.
func wantEventRecord(t *testing.T, record kafka.Message, traceparent string) {
	t.Helper()
	event := eventOf(t, record)
	number := event.PhoneNumberID
	if number == "" && event.BusinessPhone != "" {
		number = "+" + event.BusinessPhone
	}
	wantEqual(t, "key", string(record.Key), event.WABAID+":"+number)

	var times struct {
		OccurredAt string `json:"occurred_at"`
		ReceivedAt string `json:"received_at"`
	}
	must(t, json.Unmarshal(record.Value, &times))
	wantEqual(t, "headers", headersOf(record), map[string]string{
		"ce_specversion": "1.0",
		"ce_id":          event.ID,
		"ce_source":      "/wabridge/" + string(event.Provider),
		"ce_type":        "whatsapp." + event.Field + "." + string(event.Kind),
		"ce_time":        cmp.Or(times.OccurredAt, times.ReceivedAt),
		"content-type":   "application/json",
		"traceparent":    traceparent,
	})

	var compact bytes.Buffer
	must(t, json.Compact(&compact, record.Value))
	wantEqual(t, "compact JSON", string(record.Value), compact.String())
}

func murmur2Partition(key []byte, partitions int) int {
	all := make([]int, partitions)
	for i := range all {
		all[i] = i
	}
	return kafka.Murmur2Balancer{}.Balance(kafka.Message{Key: key}, all...)
}

// textTo is a body with texts to any number of any account.
func textTo(waba, numberID string, ids ...string) []byte {
	return []byte(strings.NewReplacer(sampleWABA, waba, sampleNumberID, numberID).Replace(string(textsBody(ids...))))
}

func TestATextMessageInFull(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "text"))
	events := b.events(t, "messages")
	if len(events) != 1 || len(events[0].ID) != 32 || strings.Trim(events[0].ID, "0123456789abcdef") != "" {
		t.Fatalf("want one event whose id is 32 hex digits, got %+v", events)
	}
	wantEqual(t, "event", events[0], schemas.Event{
		SchemaVersion: 1, ID: events[0].ID, Provider: "meta", Field: "messages", Kind: "message", Type: "text",
		WABAID: sampleWABA, PhoneNumberID: sampleNumberID, BusinessPhone: businessPhone, MessageID: "wamid.sample-text",
		User:       schemas.User{WAID: userPhone, Name: "Sample User"},
		OccurredAt: time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC), ReceivedAt: events[0].ReceivedAt,
		Data: json.RawMessage(`{"from":"15550100142","id":"wamid.sample-text","timestamp":"1767225600","type":"text","text":{"body":"Hello! Has my order shipped yet?"}}`),
	})
}

func TestKeysArePartitionedAsByTheJavaClient(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	b.kafka.createTopic(t, b.topic("messages"), 12)
	b.start(t)
	for number := range 30 {
		b.deliver(t, schemas.ProviderMeta, textTo("100", fmt.Sprint(48069+number), "wamid.partitioned"))
	}
	partitions := map[string]int{}
	for _, record := range b.records(t, "messages") {
		partitions[string(record.Key)] = record.Partition
		wantEqual(t, "partition of "+string(record.Key), record.Partition, murmur2Partition(record.Key, 12))
	}
	wantEqual(t, "keys", len(partitions), 30)
	wantEqual(t, "partition of 100:48069", partitions["100:48069"], 9)
}

func TestOnlyAValidTraceparentIsPassedOn(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	valid := traceparentFor(0xabc)
	invalid := []string{"", "nonsense", strings.ToUpper(valid), valid + "-more", "ff" + valid[2:], traceparentFor(-1)}
	for _, traceparent := range append(invalid, valid) {
		body := textsBody("wamid.traced")
		header := credentialOf(schemas.ProviderMeta, body)
		header.Set("Traceparent", traceparent)
		wantAccepted(t, b.request(t, http.MethodPost, "/webhook", header, body))
	}
	got := map[int64]string{}
	for _, record := range b.records(t, "messages") {
		if traceparent, ok := headersOf(record)["traceparent"]; ok {
			got[record.Offset] = traceparent
		}
	}
	wantEqual(t, "traceparents by offset", got, map[int64]string{int64(len(invalid)): valid})
}

func TestEachKeyKeepsItsOrder(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_PARTITIONS": "2"})
	want := map[string][]string{}
	var senders sync.WaitGroup
	for sender := range 8 {
		number, ids := fmt.Sprint(7000+sender), numberedIDs(fmt.Sprint("sender", sender), 100)
		want[sampleWABA+":"+number] = ids
		senders.Go(func() {
			for batch := range slices.Chunk(ids, 1+sender) {
				if answer, err := rig.PostMeta(t.Context(), b.URL("/webhook"), textTo(sampleWABA, number, batch...)); err != nil || answer.Status != http.StatusOK {
					t.Errorf("got %d %s, %v", answer.Status, answer.Body, err)
				}
			}
		})
	}
	senders.Wait()
	got := map[string][]string{}
	for _, record := range b.records(t, "messages") {
		got[string(record.Key)] = append(got[string(record.Key)], eventOf(t, record).MessageID)
	}
	wantEqual(t, "messages by key", got, want)
}

func TestARedeliveryKeepsItsIDs(t *testing.T) {
	t.Parallel()
	first := startBridge(t, nil)
	replica := newBridge(t, first.kafka, rig.Settings{"TOPIC_PREFIX": first.Settings["TOPIC_PREFIX"], "NUMBERS": sampleNumbers})
	replica.start(t)

	first.deliver(t, schemas.ProviderMeta, textsBody("wamid.one", "wamid.two"))
	var indented bytes.Buffer
	must(t, json.Indent(&indented, textsBody("wamid.one"), "", "\t"))
	wantAccepted(t, replica.request(t, http.MethodPost, "/webhook/meta/other", credentialOf(schemas.ProviderMeta, indented.Bytes()), indented.Bytes()))
	first.deliver(t, schemas.ProviderMeta, textsBody("wamid.three", "wamid.two"))
	unmapped := sampleBody(t, schemas.ProviderEnableX, "text")
	first.deliver(t, schemas.ProviderEnableX, unmapped)
	replica.deliver(t, schemas.ProviderEnableX, unmapped)

	events := first.events(t, "messages")
	wantEqual(t, "messages", messageIDsOf(events), []string{
		"wamid.one", "wamid.two", "wamid.one", "wamid.three", "wamid.two", "wamid.sample-text", "wamid.sample-text",
	})
	for _, a := range events {
		for _, b := range events {
			if (a.ID == b.ID) != (a.MessageID == b.MessageID) {
				t.Errorf("%s has the id %s and %s has %s", a.MessageID, a.ID, b.MessageID, b.ID)
			}
		}
	}
}

func TestANewFieldGoesToUnknownUnlessItIsGivenATopic(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"EXTRA_FIELDS": "loyalty_points"})
	before := b.layout(t)
	strangers := []string{"gift_cards", "dead_letter", "raw", "unknown", "Messages", "no such/topic"}
	changes := []string{fieldChange("loyalty_points", `{"event":"EARNED","points":12345678901234567890}`)}
	for _, field := range strangers {
		changes = append(changes, fieldChange(field, `{"event":"NEW"}`))
	}
	b.deliver(t, schemas.ProviderMeta, metaBody(changes...))

	var got []string
	for _, event := range b.events(t, "unknown") {
		got = append(got, event.Field)
	}
	wantEqual(t, "fields on the unknown topic", got, strangers)
	own := b.events(t, "loyalty_points")
	if len(own) != 1 || string(own[0].Data) != `{"event":"EARNED","points":12345678901234567890}` {
		t.Errorf("the extra field's topic holds %+v", own)
	}
	wantEqual(t, "records", len(b.allRecords(t)), len(changes))
	wantEqual(t, "topics", b.layout(t), before)
	b.awaitMetric(t, "unknown_field_events_total", float64(len(strangers)-1)) // "unknown" is no name that an operator could add
}

func TestEveryCompressionCanBeReadByAnotherClient(t *testing.T) {
	t.Parallel()
	for _, compression := range []string{"none", "snappy", "lz4", "zstd", "gzip"} {
		t.Run(compression, func(t *testing.T) {
			t.Parallel()
			b := startBridge(t, rig.Settings{"KAFKA_COMPRESSION": compression})
			ids := numberedIDs(compression, 50)
			b.deliver(t, schemas.ProviderMeta, textsBody(ids...))
			b.wantMessages(t, ids...)
		})
	}
}
