package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func callBody(id string) []byte {
	return metaBody(fieldChange("calls", `{`+sampleMetadata+`,"calls":[{"id":"`+id+`","event":"connect","timestamp":"1767225600"}]}`))
}

func fieldsOf(events []schemas.Event) (fields []string) {
	for _, event := range events {
		fields = append(fields, event.Field)
	}
	return fields
}

func TestFieldsWithNoTopicOfTheirOwnGoToUnknown(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "security"})
	all := []string{b.topic("dead_letter"), b.topic("messages"), b.topic("security"), b.topic("unknown")}
	wantEqual(t, "topics", b.kafka.topics(t, b.topic("")), all)
	wantEqual(t, "topics listed", len(strings.Fields(b.mustRun(t, "topics", "list", "--offline").stdout)), len(all))

	b.deliver(t, schemas.ProviderMeta, callBody("wacid.1"))
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.deliver(t, schemas.ProviderMeta, metaBody(fieldChange("calls.next", `{"event":"NEW"}`)))
	wantEqual(t, "fields", fieldsOf(b.events(t, "unknown")), []string{"calls", "flows", "calls.next"})
	b.awaitMetric(t, "unknown_field_events_total", 1)

	stored := b.records(t, "unknown")
	wantEqual(t, "type", headersOf(stored[0])["ce_type"], "whatsapp.calls.call")
	wantEqual(t, "tail", b.mustRun(t, "tail", "calls", "--json", "--from-beginning", "--exit-at-end").stdout, valueLines(stored[:1]))
	wantEqual(t, "replay", b.mustRun(t, "replay", "calls", "flows", "messages", "--to", "-").stdout, valueLines(stored[:2]))
	wantEqual(t, "replay with unknown", b.mustRun(t, "replay", "calls", "unknown", "--to", "-").stdout, valueLines(stored))
	wantMentions(t, b.mustRun(t, "replay", "flows", "--to", b.topic("copies")).stderr, "Replayed 1 event")
	wantMentions(t, b.mustRun(t, "rewind", b.topic("group"), "calls", "--since", "1h").stderr, "calls are in "+b.topic("unknown"))
	wantMentions(t, runCommand(t, b.settingsWith(rig.Settings{"TOPIC_FIELDS": ""}), "replay", "calls", "--to", "-").stderr, "WABRIDGE_TOPIC_FIELDS")

	process, stdout, finish := b.startPiped(t, "tail", "calls", "--json", "--from-beginning")
	wantNextLine(t, stdout, "wacid.1")
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.2"))
	wantNextLine(t, stdout, "wacid.2")
	must(t, process.Signal(os.Interrupt))
	wantStatus(t, finish(), 0)
}

func TestNarrowingTheFieldsLosesNothing(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"TOPIC_FIELDS": "calls", "SPOOL_DIR": t.TempDir()})
	b.startWithTopics(t)
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.written"))
	b.awaitMetric(t, `events_total{kind="call",topic="`+b.topic("calls")+`"}`, 1)
	b.kafka.refuseWrites(b.topic("calls"), kerr.TopicAuthorizationFailed)
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.held"))
	b.Kill()

	b.Settings["TOPIC_FIELDS"] = "messages"
	b.mustRun(t, "spool", "drain")
	wantEqual(t, "calls in unknown", messageIDsOf(b.events(t, "unknown")), []string{"wacid.held"})
	wantMentions(t, b.mustRun(t, "replay", "calls", "--to", "-").stdout, "wacid.written", "wacid.held")
}
