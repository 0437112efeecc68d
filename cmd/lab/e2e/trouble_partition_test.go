package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const stalledPartition, healthyPartition = 2, 4

// newPartitionedBridge prepares a bridge whose messages topic has several partitions, on an embedded broker.
func newPartitionedBridge(t *testing.T, settings rig.Settings) *testBridge {
	t.Helper()
	all := rig.Settings{"TOPIC_PARTITIONS": strconv.Itoa(partitionCount)}
	maps.Copy(all, settings)
	return newBridge(t, newFakeBroker(t), all)
}

func startWithAStalledPartition(t *testing.T, settings rig.Settings) (*testBridge, *kfake.FaultHandle) {
	t.Helper()
	b := newPartitionedBridge(t, settings)
	b.startWithTopics(t)
	return b, b.kafka.refuseWrites(b.topic("messages"), kerr.NotEnoughReplicas, stalledPartition)
}

// wantOtherPartitionsToFlow posts to each partition but the stalled one, and waits for the events.
func (b *testBridge) wantOtherPartitionsToFlow(t *testing.T, label string) {
	t.Helper()
	var ids []string
	for partition := range partitionCount {
		if partition != stalledPartition {
			id := fmt.Sprintf("wamid.%s-%d", label, partition)
			b.deliverAtLast(t, bodyOn(partition, id))
			ids = append(ids, id)
		}
	}
	b.awaitMessages(t, ids...)
}

func TestAStalledPartitionGives503OnlyToItsKeys(t *testing.T) {
	t.Parallel()
	b, fault := startWithAStalledPartition(t, impatient)
	ids := numberedIDs("stalled", 3)
	refused := bodyOn(stalledPartition, ids[:2]...)
	wantRefused(t, b.post(t, schemas.ProviderMeta, refused), http.StatusServiceUnavailable, "not_durable")
	// Before any other write, since a pod that is not ready gets none.
	b.wantReadyThroughRetries(t, fault)
	b.awaitLog(t, b.topic("messages"), "NOT_ENOUGH_REPLICAS")

	b.wantOtherPartitionsToFlow(t, "healthy")
	b.deliverAtLast(t, flowsBody())
	b.awaitFlows(t)
	wantRefused(t, b.post(t, schemas.ProviderMeta, refused), http.StatusServiceUnavailable, "not_durable")
	b.wantReady(t)

	fault.Remove()
	b.deliverAtLast(t, refused)
	b.deliverAtLast(t, bodyOn(stalledPartition, ids[2]))
	wantEqual(t, "first arrivals of the stalled key", firstArrivalsOf(b.eventsOn(t, stalledPartition)), ids)
	b.wantStored(t, "dead_letter")
}

func TestSpoolHoldsBackOnlyTheStalledPartition(t *testing.T) {
	t.Parallel()
	b, fault := startWithAStalledPartition(t, rig.Settings{"SPOOL_DIR": t.TempDir()})
	ids := numberedIDs("stalled", 5)
	b.deliver(t, schemas.ProviderMeta, bodyOn(stalledPartition, ids[:2]...))
	b.wantOtherPartitionsToFlow(t, "healthy")
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.awaitFlows(t)
	b.deliver(t, schemas.ProviderMeta, metaBody(textsOn(stalledPartition, "Hello", ids[2]), textsOn(healthyPartition, "Hello", "wamid.same-body")))
	b.awaitMessages(t, "wamid.same-body")
	b.wantReady(t)
	b.awaitLog(t, b.topic("messages"), "NOT_ENOUGH_REPLICAS")

	b.Kill()
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, bodyOn(stalledPartition, ids[3]))
	b.wantOtherPartitionsToFlow(t, "restarted")

	fault.Remove()
	b.deliver(t, schemas.ProviderMeta, bodyOn(stalledPartition, ids[4]))
	b.awaitMetric(t, "spool_bytes", 0)
	wantEqual(t, "first arrivals of the stalled key", firstArrivalsOf(b.eventsOn(t, stalledPartition)), ids)
	b.wantStored(t, "dead_letter")
}

func TestAStalledPartitionThatFillsTheSpoolHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	b, fault := startWithAStalledPartition(t, rig.Settings{"SPOOL_DIR": t.TempDir(), "SPOOL_MAX_BYTES": "4KiB", "ACK_TIMEOUT": "2s"})
	accepted := b.fillSpool(t, stalledPartition)
	b.wantOtherPartitionsToFlow(t, "healthy")
	b.wantReady(t)

	fault.Remove()
	b.awaitMetric(t, "spool_bytes", 0)
	arrived := firstArrivalsOf(b.eventsOn(t, stalledPartition))
	// The request that found the spool full may follow: a 503 does not say that nothing was written.
	wantEqual(t, "first arrivals of the stalled key", arrived[:min(len(arrived), len(accepted))], accepted)
}
