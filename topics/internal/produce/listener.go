package produce

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

var errThrottled = errors.New("the broker throttles this client (raise its quota, producer_byte_rate, or set WABRIDGE_KAFKA_COMPRESSION)")

// listener hears what happens on a client's connections, and tells its writer.
type listener struct {
	writer *topicWriter
	client *client
}

// refused takes the writer's mutex, and so keeps the answer from kgo while a round is being handed over.
// A refusal fails all that kgo holds for the partition: records that came just after would be written, and overtake those.
func (l *listener) refused(index int32, code int16, brokerMessage string) {
	t, refusal := l.writer, kerr.TypedErrorForCode(code)
	t.mu.Lock()
	defer t.mu.Unlock()
	partitions := t.shape.Load().partitions
	if index < 0 || int(index) >= len(partitions) {
		return
	}
	if r := partitions[index].round; r != nil && r.client == l.client {
		r.refusal = kafka.Refusal(refusal, brokerMessage)
		t.health.Retrying(partitions[index].at, r.refusal)
	}
	// The broker held the whole connection while it waited for replicas, and will at each retry.
	if errors.Is(refusal, kerr.RequestTimedOut) {
		t.retire(l.client)
	}
}

// dropped spares the other partitions, whose records would share each retry of the request that the broker hung up on.
func (l *listener) dropped(requestBytes int) {
	t := l.writer
	t.health.Noticed(t.name, fmt.Errorf(
		"the broker dropped the connection during a request of %d bytes (if it caps requests, set WABRIDGE_KAFKA_MAX_REQUEST_BYTES below that)", requestBytes), time.Now())
	t.mu.Lock()
	defer t.mu.Unlock()
	t.retire(l.client)
}

// OnBrokerConnect implements [kgo.HookBrokerConnect]. Older connections may outlive a credential, so the monitor need not know.
func (l *listener) OnBrokerConnect(_ kgo.BrokerMetadata, _ time.Duration, _ net.Conn, err error) {
	if t := l.writer; kafka.IsAny(err, kafka.ErrLogin, kerr.SaslAuthenticationFailed) {
		t.health.Noticed(t.name, t.config.Cluster.Explain(err), time.Now())
	}
}

// OnBrokerThrottle implements [kgo.HookBrokerThrottle].
func (l *listener) OnBrokerThrottle(_ kgo.BrokerMetadata, pause time.Duration, _ bool) {
	t := l.writer
	t.metrics.throttled.Add(pause.Seconds())
	t.health.Noticed(t.name, errThrottled, time.Now())
	t.warnings.warn("Kafka throttles the writes", zap.String("topic", t.name), zap.Duration("pause", pause), zap.Error(errThrottled))
}
