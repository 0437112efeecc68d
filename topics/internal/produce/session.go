package produce

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// errClientReplaced asks for another attempt.
var errClientReplaced = errors.New("the Kafka client was replaced")

// producerClient is a client with the view of the topics that it was made for. A client remembers a topic's ID
// and size limit for good, so the monitor starts a new session when either changes.
type producerClient struct {
	kafka.Metadata
	client      *kgo.Client
	enqueueLock *enqueueLock
	// wake asks the monitor to look now.
	wake chan<- struct{}
	// replaced is closed when there is a newer session, and closed once this one's client is.
	replaced, closed chan struct{}

	distrusted atomic.Bool

	// written has topics whose partitions the client knows, and oversize those where a batch was refused for its size.
	written, oversize topicSet
}

type topicSet struct {
	mu     sync.Mutex
	topics []string
}

func (s *topicSet) add(topic string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Contains(s.topics, topic) {
		s.topics = append(s.topics, topic)
	}
}

// all is safe to keep, since topics are only appended.
func (s *topicSet) all() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clip(s.topics)
}

func newProducerClient(config Config, v kafka.Metadata, wake chan<- struct{}, more ...kgo.Opt) (*producerClient, error) {
	enqueueLock := new(enqueueLock)
	options := []kgo.Opt{
		kgo.WithHooks(enqueueLock),
		kgo.RequiredAcks(kgo.AllISRAcks()),
		kgo.RecordPartitioner(javaPartitioner{}),
		kgo.ProducerLinger(config.Linger),
		kgo.ProducerBatchCompression(codecs[config.Compression]),
		kgo.ProducerBatchMaxBytesFn(func(topic string) int32 { return int32(v.Limit(topic)) }),
		// Callers and stalls bound the memory. Blocking here would leave half a request written.
		kgo.MaxBufferedRecords(math.MaxInt32),
		// The defaults would keep a partition on a frozen or former leader for 20 seconds and more.
		kgo.ProduceRequestTimeout(5 * time.Second),
		kgo.RequestTimeoutOverhead(requestTimeout),
		kgo.MetadataMinAge(250 * time.Millisecond),
		kgo.MetadataMaxAge(30 * time.Second),
		kgo.RetryBackoffFn(func(tries int) time.Duration { return time.Duration(min(tries, 10)) * 50 * time.Millisecond }),
	}
	if !config.Idempotent {
		// With more in flight, a retry would change the order.
		options = append(options, kgo.DisableIdempotentWrite(), kgo.MaxProduceRequestsInflightPerBroker(1))
	}
	client, err := config.Cluster.NewClient(append(options, more...)...)
	if err != nil {
		return nil, err
	}
	return &producerClient{Metadata: v, client: client, enqueueLock: enqueueLock, wake: wake, replaced: make(chan struct{}), closed: make(chan struct{})}, nil
}

var ended = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// flushNow sends what lingers, and does not wait for it.
func (s *producerClient) flushNow() { _ = s.client.Flush(ended) }

// markForReplacement has the client replaced, since some failures leave it unable to write for good.
func (s *producerClient) markForReplacement() { s.distrusted.Store(true) }

// shrink waits for a session that sends the topic smaller batches.
func (s *producerClient) shrink(ctx context.Context, topic string) error {
	s.oversize.add(topic)
	select {
	case s.wake <- struct{}{}:
	default:
	}
	select {
	case <-s.replaced:
		return errClientReplaced
	case <-ctx.Done():
		return ctx.Err()
	}
}

// end lets the writes under way finish for a moment. Those that it cuts off are tried again, and may appear twice.
func (s *producerClient) end(ctx context.Context) {
	close(s.replaced)
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	_ = s.client.Flush(ctx) // whatever is left fails below
	s.client.Close()
	close(s.closed)
}

// enqueueLock is read-locked while a write gives the client its records, and keeps Kafka's answers back until then.
// A refusal fails all that its partition has buffered: records that came just after would be written, and overtake them.
type enqueueLock struct{ sync.RWMutex }

// OnBrokerRead implements [kgo.HookBrokerRead].
func (h *enqueueLock) OnBrokerRead(kgo.BrokerMetadata, int16, int, time.Duration, time.Duration, error) {
	h.Lock()
	defer h.Unlock()
}

// javaPartitioner hashes keys as the Java client does. Every record here has a key, and leaving out
// the hooks for records that have none spares the client a lock and a second pass.
type javaPartitioner struct{}

func (javaPartitioner) ForTopic(topic string) kgo.TopicPartitioner {
	return struct{ kgo.TopicPartitioner }{kgo.StickyKeyPartitioner(nil).ForTopic(topic)}
}

// NewClient gives a client with the producer's settings, for topics that keep their ID and size limit.
func NewClient(config Config, known kafka.Metadata) (*kgo.Client, error) {
	s, err := newProducerClient(config, known, nil)
	if err != nil {
		return nil, err
	}
	return s.client, nil
}
