package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/schemas"
)

func TestARefusedCompressionNamesTheSetting(t *testing.T) {
	t.Parallel()
	for _, refusal := range []*kerr.Error{kerr.UnsupportedForMessageFormat, kerr.UnsupportedCompressionType} {
		t.Run(refusal.Message, func(t *testing.T) {
			t.Parallel()
			b := newPartitionedBridge(t, impatient)
			b.start(t)
			fault := b.kafka.refuseWrites(b.topic("messages"), refusal)
			wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.refused")), http.StatusServiceUnavailable, "not_durable")
			b.awaitUnready(t, refusal.Message, "WABRIDGE_KAFKA_COMPRESSION")
			b.awaitLog(t, refusal.Message, "WABRIDGE_KAFKA_COMPRESSION")

			fault.Remove()
			must(t, b.WaitReady(t.Context()))
			b.wantStored(t, "dead_letter")
		})
	}
}

func TestTheBrokersOwnWordsReachTheLog(t *testing.T) {
	t.Parallel()
	// A Kafka client retries the first by itself, and gives up on the second.
	for _, refusal := range []*kerr.Error{kerr.NotEnoughReplicas, kerr.PolicyViolation} {
		t.Run(refusal.Message, func(t *testing.T) {
			t.Parallel()
			words := "ask the platform team about rule 7"
			b := newBridge(t, newQuirkyBroker(t, &quirks{editAnswer: explain(refusal, words)}), impatient)
			b.start(t)
			b.kafka.refuseWrites(b.topic("messages"), refusal)
			wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.refused")), http.StatusServiceUnavailable, "not_durable")
			b.awaitLog(t, refusal.Message, words)
		})
	}
}

// explain gives each refusal of that kind an ErrorMessage.
func explain(refusal *kerr.Error, words string) func(*kmsg.ProduceResponse) {
	return func(answer *kmsg.ProduceResponse) {
		for _, topic := range answer.Topics {
			for i := range topic.Partitions {
				if partition := &topic.Partitions[i]; partition.ErrorCode == refusal.Code {
					partition.ErrorMessage = &words
				}
			}
		}
	}
}

func TestThrottlingIsCountedAndLogged(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newQuirkyBroker(t, &quirks{editAnswer: func(answer *kmsg.ProduceResponse) { answer.ThrottleMillis = 250 }}), nil)
	b.start(t)
	b.deliverOneByOne(t, "wamid.a", "wamid.b")
	b.wantMessages(t, "wamid.a", "wamid.b")
	eventually(t, func() error {
		// The upper bound tells seconds from milliseconds.
		if got := b.metric(t, "kafka_throttled_seconds_total"); got < 0.5 || got >= 250 {
			return fmt.Errorf("kafka_throttled_seconds_total is %v, want 0.25 for each write", got)
		}
		return nil
	})
	b.awaitLog(t, "throttl")
}
