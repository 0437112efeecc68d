package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// invalidID is the message that the broker will not take.
const invalidID = "wamid.invalid"

// wantRefusedLetter wants the body, and no other, as a dead letter.
func (b *testBridge) wantRefusedLetter(t *testing.T, body []byte) {
	t.Helper()
	wantEqual(t, "reason", b.wantStored(t, "dead_letter", body)[0].headers["reason"], "refused")
}

func withPrefix(ids []string, prefix string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !strings.HasPrefix(id, prefix) })
}

func TestARefusedRecordBecomesADeadLetter(t *testing.T) {
	t.Parallel()
	for name, ids := range map[string][]string{"alone": {invalidID}, "among siblings": {"wamid.sibling-0", invalidID, "wamid.sibling-1"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBridge(t, newFakeBroker(t), nil)
			b.start(t)
			fault, body, others := b.kafka.refuseRecord(b.topic("messages"), invalidID), textsBody(ids...), numberedIDs("other", 3)
			b.deliverOneByOne(t, others[0])

			// The answer is read later, since the bridge may hold it back until the topic has taken something else.
			first := b.dialAndSend(t, postHead(credentialOf(schemas.ProviderMeta, body), contentLength(len(body)))+string(body))
			must(t, fault.Wait(patient(t), 1))
			b.deliverOneByOne(t, others[1])
			if first.answer(t).Status != http.StatusOK {
				b.deliverAtLast(t, body)
			}
			b.deliverOneByOne(t, others[2])

			b.wantRefusedLetter(t, body)
			events := b.events(t, "messages")
			wantEqual(t, "messages of other requests", withPrefix(messageIDsOf(events), "wamid.other"), others)
			// A provider's retry may repeat these.
			wantEqual(t, "first arrivals of siblings", withPrefix(firstArrivalsOf(events), "wamid.sibling"), withPrefix(ids, "wamid.sibling"))
			b.wantReady(t)
		})
	}
}

// With one phone number, all that can show the topic to be well waits behind the refused record.
func TestARefusedRecordDoesNotHoldUpItsKeyInTheSpool(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"SPOOL_DIR": t.TempDir()})
	b.startWithTopics(t)
	b.kafka.refuseRecord(b.topic("messages"), invalidID)
	ids := numberedIDs("other", 6)
	b.deliverOneByOne(t, ids[:2]...)
	b.deliverOneByOne(t, invalidID)
	b.deliverOneByOne(t, ids[2:]...)

	b.awaitMessages(t, ids...)
	b.awaitMetric(t, "spool_bytes", 0)
	b.awaitMetric(t, `dead_letters_total{reason="refused"}`, 1)
	b.stop(t)
	b.wantMessages(t, ids...)
	b.wantRefusedLetter(t, textsBody(invalidID))
}

func TestNeighboursOfARefusedRecordInTheSpoolArriveOnce(t *testing.T) {
	t.Parallel()
	const here, elsewhere = 1, 3
	b := newPartitionedBridge(t, rig.Settings{"SPOOL_DIR": t.TempDir()})
	b.kafka.stop()
	b.start(t)
	sameKey, otherKey := numberedIDs("same-key", 4), numberedIDs("other-key", 3)
	invalid := bodyOn(here, sameKey[1], invalidID, sameKey[2])
	for _, body := range [][]byte{
		bodyOn(here, sameKey[0]), bodyOn(elsewhere, otherKey[0]), invalid, flowsBody(), bodyOn(elsewhere, otherKey[1]), bodyOn(here, sameKey[3]),
	} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	b.Kill()

	b.kafka.start(t)
	b.mustRun(t, "topics", "create")
	b.kafka.refuseRecord(b.topic("messages"), invalidID)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, bodyOn(elsewhere, otherKey[2]))
	b.awaitMessages(t, slices.Concat(otherKey, sameKey)...)
	b.awaitMetric(t, "spool_bytes", 0)
	b.stop(t)
	wantEqual(t, "messages of the same key", messageIDsOf(b.eventsOn(t, here)), sameKey)
	wantEqual(t, "messages of the other key", messageIDsOf(b.eventsOn(t, elsewhere)), otherKey)
	wantEqual(t, "events of flows", len(b.records(t, "flows")), 1)
	b.wantRefusedLetter(t, invalid)
}

func TestATopicThatRefusesEveryRecordMakesNoDeadLetter(t *testing.T) {
	t.Parallel()
	b, ids := newBridge(t, newFakeBroker(t), rig.Settings{"ACK_TIMEOUT": "1s"}), numberedIDs("sound", 2)
	b.start(t)
	b.deliverAtLast(t, textsBody("wamid.before"))
	fault := b.kafka.refuseWrites(b.topic("messages"), kerr.InvalidRecord)
	for range 2 {
		for _, id := range ids {
			wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody(id)), http.StatusServiceUnavailable, "not_durable")
		}
		b.deliverAtLast(t, flowsBody()) // what another topic takes says nothing of these
	}

	// Nor does what this topic takes once it is mended.
	fault.Remove()
	want := append([]string{"wamid.before", "wamid.after"}, ids...)
	for _, id := range want[1:] {
		b.deliverAtLast(t, textsBody(id))
	}
	b.wantStored(t, "dead_letter")
	// What got a 503 may have been written ahead of its retry.
	wantEqual(t, "messages", slices.Sorted(slices.Values(firstArrivalsOf(b.events(t, "messages")))), slices.Sorted(slices.Values(want)))
}

func TestSpoolKeepsAllOfATopicThatRefusesEveryRecord(t *testing.T) {
	t.Parallel()
	b, ids := newBridge(t, newFakeBroker(t), rig.Settings{"SPOOL_DIR": t.TempDir()}), numberedIDs("sound", 4)
	b.startWithTopics(t)
	b.deliverOneByOne(t, ids[0])
	b.awaitMessages(t, ids[0])
	fault := b.kafka.refuseWrites(b.topic("messages"), kerr.InvalidRecord)
	b.deliverOneByOne(t, ids[1:]...)
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.awaitFlows(t)
	b.wantReadyThroughRetries(t, fault)

	fault.Remove()
	b.wantSpooledMessages(t, ids...)
	b.wantStored(t, "dead_letter")
}
