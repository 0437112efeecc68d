package e2e

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestUnreadyWhileEveryPartitionOfMessagesRefuses(t *testing.T) {
	t.Parallel()
	b := newPartitionedBridge(t, impatient)
	b.start(t)
	fault := b.kafka.refuseWrites(b.topic("messages"), kerr.NotEnoughReplicas)
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.refused")), http.StatusServiceUnavailable, "not_durable")
	b.awaitUnready(t, b.topic("messages"), "NOT_ENOUGH_REPLICAS")

	fault.Remove()
	must(t, b.WaitReady(t.Context()))
}

// awaitUnreadyForWantOfWrite takes the cause in either of Kafka's terms: the operation, or the error.
func (b *testBridge) awaitUnreadyForWantOfWrite(t *testing.T) {
	t.Helper()
	eventually(t, func() error {
		cause := b.awaitUnready(t, b.topic("messages"))
		if !strings.Contains(cause, "Write") && !strings.Contains(cause, "AUTHORIZATION_FAILED") {
			return errors.New("/readyz does not say what the login lacks: " + cause)
		}
		return nil
	})
}

func TestUnreadyUntilTheLoginMayWrite(t *testing.T) {
	t.Parallel()
	b, k := newRestrictedBridge(t)
	k.allow(t, kafkaUser, onTopics(b.topic(""), kadm.OpDescribe, kadm.OpDescribeConfigs))
	b.launch(t)
	b.awaitUnreadyForWantOfWrite(t)
	b.stop(t)
	b.launch(t)
	b.awaitUnreadyForWantOfWrite(t)

	k.allow(t, kafkaUser, onTopics(b.topic(""), kadm.OpWrite))
	must(t, b.WaitReady(t.Context()))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.granted"))
	b.wantMessages(t, "wamid.granted")
}

func TestUnreadyWhileWriteOnMessagesIsRevoked(t *testing.T) {
	t.Parallel()
	b, k := newRestrictedBridge(t)
	k.allow(t, kafkaUser, onTopics(b.topic(""), kadm.OpWrite))
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.before"))

	lift := k.deny(t, onTopic(b.topic("messages"), kadm.OpWrite))
	b.awaitUnreadyForWantOfWrite(t)
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.during")), http.StatusServiceUnavailable, "not_durable")
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	b.awaitUnreadyForWantOfWrite(t)

	lift()
	must(t, b.WaitReady(t.Context()))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.during"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.before", "wamid.during"})
}

// wantReadyWithoutFlows wants a running bridge, and then a new one, to know that flows is lost and be ready all the same.
func (b *testBridge) wantReadyWithoutFlows(t *testing.T) {
	t.Helper()
	b.awaitMetric(t, "kafka_unusable_topics", 1)
	b.awaitLog(t, b.topic("flows"))
	b.wantReady(t)

	b.stop(t)
	b.start(t)
	b.awaitMetric(t, "kafka_unusable_topics", 1)
	b.wantReady(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.unaffected"))
	b.wantMessages(t, "wamid.unaffected")
}

func TestReadyThoughAQuietTopicIsMissing(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_CREATE": "false"})
	b.startWithTopics(t)
	b.kafka.deleteTopics(t, b.topic("flows"))
	b.wantReadyWithoutFlows(t)
}

func TestReadyThoughAQuietTopicIsDenied(t *testing.T) {
	t.Parallel()
	b, k := newRestrictedBridge(t)
	k.allow(t, kafkaUser, onTopics(b.topic(""), kadm.OpWrite))
	b.start(t)
	k.deny(t, onTopic(b.topic("flows"), kadm.OpAll))
	b.wantReadyWithoutFlows(t)
}

func TestUnreadyWhileTheArchiveIsRefusedAndTheSpoolIsFull(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"ARCHIVE_RAW": "true", "SPOOL_DIR": t.TempDir(), "SPOOL_MAX_BYTES": "4KiB", "ACK_TIMEOUT": "2s"})
	b.startWithTopics(t)
	fault := b.kafka.refuseWrites(b.topic("raw"), kerr.TopicAuthorizationFailed)
	accepted := b.fillSpool(t, 0)
	b.awaitUnready(t)

	fault.Remove()
	must(t, b.WaitReady(t.Context()))
	b.awaitMetric(t, "spool_bytes", 0)
	b.awaitMessages(t, accepted...)
	if archived := len(b.records(t, "raw")); archived < len(accepted) {
		t.Errorf("%d of %d requests are archived", archived, len(accepted))
	}
}
