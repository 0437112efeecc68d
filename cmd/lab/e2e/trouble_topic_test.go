package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// largeHistory is 2 MB of short messages to the partition's number. As records they are many times that.
func largeHistory(partition int) []byte {
	items := make([]string, 20_000)
	for i := range items {
		items[i] = textItem(fmt.Sprintf("wamid.%d-%d", partition, i), "Hi")
	}
	value := fmt.Sprintf(`{%s,"history":[{"metadata":{"phase":0,"chunk_order":1,"progress":50},"threads":[{"id":%q,"messages":[%s]}]}]}`,
		strings.Replace(sampleMetadata, sampleNumberID, numberOn(partition), 1), userPhone, strings.Join(items, ","))
	return metaBody(fieldChange("history", value))
}

func TestStalledHistoryLeavesRoomForMessages(t *testing.T) {
	t.Parallel()
	b := newPartitionedBridge(t, rig.Settings{"ACK_TIMEOUT": "1s"})
	b.start(t)
	b.kafka.refuseWrites(b.topic("history"), kerr.NotEnoughReplicas)
	for partition := range partitionCount {
		wantRefused(t, b.post(t, schemas.ProviderMeta, largeHistory(partition)), http.StatusServiceUnavailable, "not_durable")
	}
	b.deliverAtLast(t, textsBody("wamid.unaffected"))
	b.awaitMessages(t, "wamid.unaffected")
	b.wantReady(t)
	b.awaitLog(t, b.topic("history"), "NOT_ENOUGH_REPLICAS")
}

// It runs alone. A large request waits for memory behind each backlog's retry, and with the race detector
// and other tests on the same cores, those retries outlast its patience.
func TestStalledHistoryInTheSpoolLeavesRoomForMessages(t *testing.T) {
	b := newPartitionedBridge(t, rig.Settings{"SPOOL_DIR": t.TempDir()})
	b.startWithTopics(t)
	b.kafka.refuseWrites(b.topic("history"), kerr.NotEnoughReplicas)
	for partition := range partitionCount {
		b.deliver(t, schemas.ProviderMeta, largeHistory(partition))
	}
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.unaffected"))
	b.awaitMessages(t, "wamid.unaffected")
	b.wantReady(t)
	b.awaitLog(t, b.topic("history"), "NOT_ENOUGH_REPLICAS")
}

// launchOnCompactedMessages runs a bridge whose messages topic was made with that cleanup.policy.
func launchOnCompactedMessages(t *testing.T, policy string, settings rig.Settings) *testBridge {
	t.Helper()
	b := newBridge(t, newBroker(t), settings)
	b.kafka.createTopic(t, b.topic("messages"), 1, "cleanup.policy="+policy)
	b.launch(t)
	return b
}

func (b *testBridge) wantCompactionRefused(t *testing.T) {
	t.Helper()
	// The post comes first: it must not get through while the bridge is still learning the policy.
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.early")), http.StatusServiceUnavailable, "not_durable")
	b.awaitUnready(t, b.topic("messages"), "cleanup.policy", "WABRIDGE_TOPIC_ALLOW_COMPACT")
	b.awaitLog(t, b.topic("messages"), "cleanup.policy", "WABRIDGE_TOPIC_ALLOW_COMPACT")
	b.wantMessages(t)
}

func TestACompactedTopicGives503UntilItsPolicyChanges(t *testing.T) {
	t.Parallel()
	b := launchOnCompactedMessages(t, "compact", rig.Settings{"ACK_TIMEOUT": "2s"})
	b.wantCompactionRefused(t)

	b.kafka.setTopicConfig(t, b.topic("messages"), "cleanup.policy", "delete")
	must(t, b.WaitReady(t.Context()))
	b.deliverAtLast(t, textsBody("wamid.early"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.early"})
	b.wantStored(t, "dead_letter")
}

func TestACompactedTopicIsWrittenOnlyIfAllowed(t *testing.T) {
	t.Parallel()
	b := launchOnCompactedMessages(t, "compact,delete", rig.Settings{"ACK_TIMEOUT": "2s"})
	b.wantCompactionRefused(t)

	b.stop(t)
	b.Settings["TOPIC_ALLOW_COMPACT"] = "true"
	b.start(t)
	b.deliverAtLast(t, textsBody("wamid.allowed"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.allowed"})
}

func TestSpoolHoldsBackACompactedTopicUntilItsPolicyChanges(t *testing.T) {
	t.Parallel()
	b, ids := launchOnCompactedMessages(t, "compact", rig.Settings{"SPOOL_DIR": t.TempDir()}), numberedIDs("held", 3)
	b.deliverOneByOne(t, ids...)
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.awaitFlows(t)
	b.wantMessages(t)
	b.awaitLog(t, b.topic("messages"), "cleanup.policy", "WABRIDGE_TOPIC_ALLOW_COMPACT")
	b.wantReady(t)

	b.kafka.setTopicConfig(t, b.topic("messages"), "cleanup.policy", "delete")
	b.wantSpooledMessages(t, ids...)
}

func TestReplayWarnsOfACompactedTarget(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.copied"))
	whole, lossy := b.topic("whole"), b.topic("lossy")
	b.kafka.createTopic(t, whole, 1)
	b.kafka.createTopic(t, lossy, 1, "cleanup.policy=compact")

	wantNoMention(t, b.mustRun(t, "replay", "messages", "--to", whole).stderr, "compact")
	wantMentions(t, b.mustRun(t, "replay", "messages", "--to", lossy).stderr, "compact")
	wantEqual(t, "copies", len(b.kafka.read(t, lossy)), 1)
}
