package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestReprocessRebuildsTheSameEventsFromTheArchive(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	// The id of a value-level error covers its time of receipt.
	body := sampleBody(t, schemas.ProviderMeta, "error")
	header := credentialOf(schemas.ProviderMeta, body)
	header.Set("Traceparent", "00-11111111111111111111111111111111-2222222222222222-01")
	wantAccepted(t, b.request(t, "POST", "/webhook/meta/shop-1", header, body))
	for _, provider := range everyProvider {
		b.deliver(t, provider, sampleBody(t, provider, "text"))
	}
	long := strings.Repeat("long ", 150_000)
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.1", long), textItem("wamid.2", long), textItem("wamid.3", long))))
	originals, archived := b.records(t, "messages"), len(b.records(t, "raw"))
	wantEqual(t, "raw records, the last body being in three parts", archived, 10)

	prefix := b.topic("rebuilt")
	wantMentions(t, b.mustRun(t, "reprocess", "raw", "--to-prefix", prefix, "--dry-run").stderr, "Would reprocess 8 deliveries into 10 events")
	wantEqual(t, "topics after a dry run", b.kafka.topics(t, prefix), nil)
	wantMentions(t, b.mustRun(t, "reprocess", "raw", "--until", "1h").stderr, "Reprocessed 0 deliveries")

	wantMentions(t, b.mustRun(t, "reprocess", "raw", "--since", "1h", "--to-prefix", prefix).stderr, "Reprocessed 8 deliveries into 10 events")
	rebuilt := b.kafka.read(t, prefix+".messages")
	wantEqual(t, "values", valueLines(rebuilt), valueLines(originals))
	for i := range min(len(rebuilt), len(originals)) {
		wantEqual(t, "headers", rebuilt[i].Headers, originals[i].Headers)
		wantEqual(t, "key", rebuilt[i].Key, originals[i].Key)
	}
	wantEqual(t, "an archive under the new prefix", b.kafka.topics(t, prefix+".raw"), nil)
	wantEqual(t, "records left in the old topic", len(b.records(t, "messages")), len(originals))
}

func TestReprocessWritesNoDeadLetterAgain(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"ARCHIVE_RAW": "true", "DEDUPE_WINDOW": "1h"})
	b.kafka.createTopic(t, b.topic("messages"), 1, "max.message.bytes=10000")
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, []byte(`{"object":`))
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.small", "Hi"), textItem("wamid.large", strings.Repeat("x", 20_000)))))
	b.wantMessages(t, "wamid.small")

	got := b.mustRun(t, "reprocess", "dead_letter")
	wantMentions(t, got.stderr, b.topic("dead_letter")+"/0/0: invalid_json", b.topic("dead_letter")+"/0/1: too_large", "2 still unreadable")
	wantNoMention(t, got.stderr, private...)
	b.wantMessages(t, "wamid.small", "wamid.small")
	wantEqual(t, "dead letters and raw records", []int{len(b.records(t, "dead_letter")), len(b.records(t, "raw"))}, []int{2, 2})

	// Where there is room, the large event is recovered.
	roomy := b.topic("roomy")
	wantMentions(t, b.mustRun(t, "reprocess", "dead_letter", "--to-prefix", roomy).stderr, "into 2 events", "1 still unreadable")
	wantMentions(t, valueLines(b.kafka.read(t, roomy+".messages")), "wamid.small", "wamid.large")
	wantEqual(t, "dead letters there", len(b.kafka.read(t, roomy+".dead_letter")), 0)
}

func TestReprocessReportsWhatItCannotOpenAndDoesTheRest(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	absent := b.run(t, "reprocess", "raw")
	wantStatus(t, absent, 1)
	wantMentions(t, absent.stderr, "there is no topic "+b.topic("raw"))

	b.kafka.createTopic(t, b.topic("raw"), 1)
	body := string(textsBody("wamid.joined"))
	half := func(id, format string, part, hoursAgo int) *kgo.Record {
		record := writtenAgo(b.topic("raw"), hoursAgo, []string{body[:len(body)-50], body[len(body)-50:]}[part-1])
		record.Key = []byte(id)
		for name, value := range map[string]string{
			"format_version": format, "provider": "meta", "received_at": "2026-01-01T00:00:00.412Z", "part": fmt.Sprint(part), "parts": "2",
		} {
			record.Headers = append(record.Headers, kgo.RecordHeader{Key: name, Value: []byte(value)})
		}
		return record
	}
	b.kafka.store(t, half("straddling", "1", 1, 3), half("torn", "1", 1, 1), half("newer\x1b", "9", 1, 1), half("straddling", "1", 2, 1))

	got := b.run(t, "reprocess", "raw", "--since", "2h")
	wantStatus(t, got, 1)
	wantMentions(t, got.stderr, "torn at "+b.topic("raw")+"/0/1: missing part 2 of 2", `newer\x1b`, `format_version is "9"`, "1 delivery into 1 event", "2 skipped")
	b.wantMessages(t, "wamid.joined")
}

func TestReprocessMendsOneBodyThatCameToTheWrongRoute(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderRelay, sampleBody(t, schemas.ProviderEnableX, "text"))
	b.deliver(t, schemas.ProviderRelay, sampleBody(t, schemas.ProviderEnableX, "image"))
	letters := b.records(t, "dead_letter")
	id, second := string(letters[0].Key), headersOf(letters[0])["received_at"][:len("2006-01-02T15:04:05")]

	listed := b.mustRun(t, "reprocess", "dead_letter", "--dry-run").stdout
	wantMentions(t, listed, second+"Z  "+id+"  relay  0 events, still not_whatsapp\n", string(letters[1].Key))
	mend := []string{"reprocess", "dead_letter", "--id", id, "--provider", "enablex"}
	wantEqual(t, "a dry run", b.mustRun(t, append(mend, "--dry-run")...).stdout, second+"Z  "+id+"  enablex  1 event\n")
	b.wantMessages(t)

	wantMentions(t, b.mustRun(t, mend...).stderr, "Reprocessed 1 delivery into 1 event", "0 still unreadable")
	events := b.events(t, "messages")
	wantEqual(t, "one text from EnableX", len(events) == 1 && events[0].Provider == schemas.ProviderEnableX && events[0].Type == "text", true)

	b.deliver(t, schemas.ProviderMeta, []byte(`{`+sampleMetadata+`,"messages":[{"id":"wamid.bare"}]}`))
	wantMentions(t, b.mustRun(t, "reprocess", "dead_letter", "--provider", "enablex", "--dry-run").stderr, "3 deliveries into 2 events", "1 still unreadable")
	wantMentions(t, b.mustRun(t, "tail", "dead_letter", "--from-beginning", "--exit-at-end").stdout, "--provider enablex")

	absent := b.run(t, "reprocess", "dead_letter", "--id", id[1:])
	wantStatus(t, absent, 1)
	wantMentions(t, absent.stderr, "no delivery", id[1:])
}
