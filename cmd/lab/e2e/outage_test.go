package e2e

import (
	"net/http"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// impatient gives up on Kafka soon. On a loaded machine it does so with a healthy one too, so tests retry.
var impatient = rig.Settings{"ACK_TIMEOUT": "500ms"}

// rideOut wants 503s from begin until end, and then a bridge that is well again by itself.
func (b *testBridge) rideOut(t *testing.T, begin, end func()) {
	t.Helper()
	b.deliverAtLast(t, textsBody("wamid.before"))
	begin()
	during := textsBody("wamid.during-1", "wamid.during-2")
	for range 2 {
		wantRefused(t, b.post(t, schemas.ProviderMeta, during), http.StatusServiceUnavailable, "not_durable")
	}
	b.awaitUnready(t)
	_, err := b.Admin(t.Context(), "/healthz")
	must(t, err)

	end()
	must(t, b.WaitReady(t.Context()))
	b.deliverAtLast(t, during)
	b.deliverAtLast(t, textsBody("wamid.after"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.before", "wamid.during-1", "wamid.during-2", "wamid.after"})
	b.wantStored(t, "dead_letter")
}

func TestABrokerThatIsDownGives503(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t, kfake.DataDir(t.TempDir())), impatient)
	b.start(t)
	b.rideOut(t, b.kafka.stop, func() {
		b.awaitMetric(t, "kafka_up", 0)
		b.kafka.start(t)
	})
	b.awaitMetric(t, "kafka_up", 1)
}

func TestABrokerThatIsSilentGives503(t *testing.T) {
	t.Parallel()
	kafka, proxy := newProxiedBroker(t)
	b := newBridge(t, kafka, impatient)
	b.start(t)
	b.rideOut(t, proxy.Silence, func() {
		proxy.Cut()
		proxy.Resume()
	})
}

func TestTooFewReplicasGive503(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), impatient)
	b.start(t)
	var fault *kfake.FaultHandle
	b.rideOut(t,
		func() {
			fault = b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.NotEnoughReplicas, Count: -1})
		},
		func() { fault.Remove() })
}

func TestServeStartsBeforeKafka(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), impatient)
	b.kafka.stop()
	b.launch(t)
	b.awaitUnready(t, b.kafka.addresses[0])
	b.awaitLog(t, b.kafka.addresses[0], "refused")
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.early")), http.StatusServiceUnavailable, "not_durable")
	wantEqual(t, "the handshake, which needs no Kafka", b.request(t, http.MethodGet, "/webhook"+handshakeQuery("subscribe", rig.VerifyToken, "7"), nil, nil).Body, "7")
	b.mustRun(t, "healthcheck")
	wantStatus(t, b.run(t, "healthcheck", "--ready"), 1)

	b.kafka.start(t)
	must(t, b.WaitReady(t.Context()))
	b.mustRun(t, "healthcheck", "--ready")
	b.deliverAtLast(t, textsBody("wamid.early"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.early"})
}

func TestWritesWaitForAllReplicasAndAreIdempotentUnlessToldNotTo(t *testing.T) {
	t.Parallel()
	for setting, idempotent := range map[string]bool{"": true, "false": false} {
		b := newBridge(t, newFakeBroker(t), rig.Settings{"KAFKA_IDEMPOTENT": setting})
		asWanted := b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Observe: true, Count: -1, When: func(r kmsg.Request) bool {
			produce := r.(*kmsg.ProduceRequest)
			var batch kmsg.RecordBatch
			return batch.ReadFrom(produce.Topics[0].Partitions[0].Records) == nil && produce.Acks == -1 && (batch.ProducerID >= 0) == idempotent
		}})
		if !idempotent {
			b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, Err: kerr.ClusterAuthorizationFailed, Count: -1})
		}
		b.start(t)
		b.deliver(t, schemas.ProviderMeta, textsBody("wamid.acknowledged"))
		b.wantMessages(t, "wamid.acknowledged")
		wantEqual(t, "writes of the wanted sort with KAFKA_IDEMPOTENT="+setting, asWanted.Hits(), 1)
	}
}
