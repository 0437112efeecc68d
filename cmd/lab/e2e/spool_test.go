package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// startSpoolingBridge gives a ready bridge with a spool, whose broker has never been up.
func startSpoolingBridge(t *testing.T, maxBytes string) *testBridge {
	t.Helper()
	kafka := newFakeBroker(t)
	kafka.stop()
	b := newBridge(t, kafka, rig.Settings{"SPOOL_DIR": filepath.Join(t.TempDir(), "spool"), "SPOOL_MAX_BYTES": maxBytes})
	b.start(t)
	return b
}

func (b *testBridge) deliverOneByOne(t *testing.T, ids ...string) {
	t.Helper()
	for _, id := range ids {
		b.deliver(t, schemas.ProviderMeta, textsBody(id))
	}
}

// wantSpooledMessages waits for the spool to empty. It allows repeats, which a slow machine may cause.
func (b *testBridge) wantSpooledMessages(t *testing.T, ids ...string) {
	t.Helper()
	b.awaitMetric(t, "spool_bytes", 0)
	var first []string
	for _, id := range messageIDsOf(b.events(t, "messages")) {
		if !slices.Contains(first, id) {
			first = append(first, id)
		}
	}
	wantEqual(t, "first arrivals", first, ids)
}

func TestSpoolSurvivesAKillAndDrainsInOrder(t *testing.T) {
	t.Parallel()
	b, ids := startSpoolingBridge(t, ""), numberedIDs("spooled", 30)
	b.deliverOneByOne(t, ids[:10]...)
	b.deliver(t, schemas.ProviderMeta, []byte("not JSON"))
	b.Kill()

	b.start(t)
	b.deliverOneByOne(t, ids[10:20]...)
	b.kafka.start(t)
	b.deliverOneByOne(t, ids[20:]...)
	b.wantSpooledMessages(t, ids...)
	if letters := b.records(t, "dead_letter"); len(letters) == 0 || string(letters[0].Value) != "not JSON" {
		t.Errorf("the dead letters are %v", letters)
	}
	b.stop(t)
	wantMentions(t, b.mustRun(t, "spool", "drain").stderr, "the spool is empty")
}

func TestFullSpoolAnswers503UntilKafkaIsBack(t *testing.T) {
	t.Parallel()
	b := startSpoolingBridge(t, "4KiB")
	var accepted []string
	var answer rig.Answer
	for _, id := range numberedIDs("filling", 100) {
		if answer = b.post(t, schemas.ProviderMeta, textsBody(id)); answer.Status != http.StatusOK {
			break
		}
		accepted = append(accepted, id)
	}
	wantRefused(t, answer, http.StatusServiceUnavailable, "spool_full")
	b.awaitUnready(t, "spool is full")

	b.kafka.start(t)
	b.awaitMetric(t, "spool_bytes", 0)
	b.deliverOneByOne(t, "wamid.after")
	b.wantSpooledMessages(t, append(accepted, "wamid.after")...)
}

func TestSpoolHoldsBackOnlyTheTopicThatIsMissing(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"SPOOL_DIR": t.TempDir(), "TOPIC_CREATE": "false"})
	b.kafka.createTopic(t, b.topic("flows"), 1)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.held", "Hello")), fieldChange("flows", `{"event":"FLOW_STATUS_CHANGE"}`)))
	b.awaitMetric(t, "spool_held_topics", 1)
	eventually(t, func() error {
		if len(b.events(t, "flows")) == 0 {
			return errors.New("the other topic is held up")
		}
		return nil
	})
	wantMentions(t, b.mustRun(t, "spool", "status").stdout, b.topic("messages"))

	b.kafka.createTopic(t, b.topic("messages"), 1)
	b.deliverOneByOne(t, "wamid.later")
	b.wantSpooledMessages(t, "wamid.held", "wamid.later")
}

func (b *testBridge) wantSpoolStatus(t *testing.T, want string) {
	t.Helper()
	var status struct {
		Deliveries int
		Damaged    int  `json:"damaged_files"`
		InUse      bool `json:"in_use"`
	}
	must(t, json.Unmarshal([]byte(b.mustRun(t, "spool", "status", "--json").stdout), &status))
	wantEqual(t, "status", fmt.Sprintf("%+v", status), want)
}

func (b *testBridge) wantFailureOf(t *testing.T, args []string, words ...string) {
	t.Helper()
	got := b.run(t, args...)
	wantStatus(t, got, 1)
	wantMentions(t, got.stderr, words...)
}

func TestSpoolOfABridgeThatIsGoneIsDrainedByHand(t *testing.T) {
	t.Parallel()
	b, ids := startSpoolingBridge(t, ""), numberedIDs("orphan", 3)
	b.deliverOneByOne(t, ids...)
	b.wantSpoolStatus(t, "{Deliveries:3 Damaged:0 InUse:true}")
	b.wantFailureOf(t, []string{"spool", "drain"}, "in use")
	second := runCommand(t, b.settingsWith(rig.Settings{"LISTEN": "127.0.0.1:0", "ADMIN_LISTEN": "127.0.0.1:0"}), "serve")
	wantStatus(t, second, 1)
	wantMentions(t, second.stderr, "another process")

	b.Kill()
	b.wantFailureOf(t, []string{"spool", "drain", "--timeout", "200ms"}, "3 of 3 deliveries left", "no progress")
	b.kafka.start(t)
	wantMentions(t, b.mustRun(t, "spool", "drain", "--timeout", "50s").stderr, "published 3 deliveries")
	b.wantMessages(t, ids...)
	b.wantSpoolStatus(t, "{Deliveries:0 Damaged:0 InUse:false}")
}

func TestSpoolDrainPublishesAroundDamageAndFails(t *testing.T) {
	t.Parallel()
	b := startSpoolingBridge(t, "")
	b.deliverOneByOne(t, "wamid.a", "wamid.b", "wamid.c")
	b.Kill()
	files, err := filepath.Glob(filepath.Join(b.Settings["SPOOL_DIR"], "queue", "*"))
	must(t, err)
	for _, file := range files {
		content, err := os.ReadFile(file)
		must(t, err)
		must(t, os.WriteFile(file, bytes.Replace(content, []byte("wamid.b"), []byte("wamid.x"), 1), 0o600))
	}
	b.kafka.start(t)
	b.wantFailureOf(t, []string{"spool", "drain", "--timeout", "50s"}, "published 2 deliveries", "1 damaged file")
	b.wantMessages(t, "wamid.a", "wamid.c")
	b.wantSpoolStatus(t, "{Deliveries:0 Damaged:1 InUse:false}")
}

func TestSpoolCommandsMakeNoSpoolInAMistypedFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, command := range []string{"status", "drain"} {
		wantStatus(t, runCommand(t, nil, "spool", command), 2)
		for _, mistyped := range []string{dir, filepath.Join(dir, "missing")} {
			got := runCommand(t, rig.Settings{"KAFKA_BROKERS": rig.FreeAddress()}, "spool", command, "--dir", mistyped)
			wantStatus(t, got, 1)
			wantMentions(t, got.stderr, mistyped)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v was made", left)
	}
}

func TestSpoolDrainDoesNotGuessTheBrokers(t *testing.T) {
	t.Parallel()
	got := runCommand(t, nil, "spool", "drain", "--dir", t.TempDir())
	wantStatus(t, got, 2)
	wantMentions(t, got.stderr, "WABRIDGE_KAFKA_BROKERS")
}

func TestSpoolHoldsBackOnlyTheTopicThatLacksReplicas(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"SPOOL_DIR": t.TempDir()})
	b.start(t)
	b.awaitLog(t, "Kafka is ready")
	fault := b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: b.topic("flows"), Err: kerr.NotEnoughReplicas, Count: -1})
	b.deliver(t, schemas.ProviderMeta, metaBody(fieldChange("flows", `{"event":"FLOW_STATUS_CHANGE"}`)))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.after"))
	b.awaitMetric(t, `events_total{kind="message",topic="`+b.topic("messages")+`"}`, 1)
	wantEqual(t, "events of flows", len(b.events(t, "flows")), 0)

	fault.Remove()
	b.awaitMetric(t, "spool_bytes", 0)
	wantEqual(t, "the held event", b.events(t, "flows")[0].Type, "FLOW_STATUS_CHANGE")
}
