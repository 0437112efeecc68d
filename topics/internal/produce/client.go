package produce

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

var codecs = map[string]kgo.CompressionCodec{
	"none":   kgo.NoCompression(),
	"snappy": kgo.SnappyCompression(),
	"lz4":    kgo.Lz4Compression(),
	"zstd":   kgo.ZstdCompression(),
	"gzip":   kgo.GzipCompression(),
}

// Compressions lists the values of Config.Compression.
func Compressions() []string { return slices.Sorted(maps.Keys(codecs)) }

// NewClient gives a client with the producer's settings. It keeps a topic's ID and limits for good.
func NewClient(config Config, limits kafka.Limits, more ...kgo.Opt) (*kgo.Client, error) {
	options := []kgo.Opt{
		kgo.RequiredAcks(kgo.AllISRAcks()),
		kgo.RecordPartitioner(kgo.StickyKeyPartitioner(nil)),
		kgo.ProducerLinger(config.Linger),
		kgo.ProducerBatchCompression(codecs[cmp.Or(config.Compression, "none")]),
		kgo.ProducerBatchMaxBytes(int32(limits.Batch)),
		kgo.BrokerMaxWriteBytes(int32(limits.Request)),
		// Callers bound the memory. Blocking here would leave half a request written.
		kgo.MaxBufferedRecords(math.MaxInt32),
		// The defaults would keep a partition on a frozen or former leader for 20 seconds and more.
		kgo.ProduceRequestTimeout(config.Cluster.StepTimeout() + 2*time.Second),
		kgo.RequestTimeoutOverhead(config.Cluster.StepTimeout()),
		kgo.MetadataMinAge(250 * time.Millisecond),
		kgo.MetadataMaxAge(30 * time.Second),
		kgo.RetryBackoffFn(func(tries int) time.Duration { return time.Duration(min(tries, 10)) * 50 * time.Millisecond }),
	}
	if !config.Idempotent {
		// With more in flight, a retry would change the order.
		options = append(options, kgo.DisableIdempotentWrite(), kgo.MaxProduceRequestsInflightPerBroker(1))
	}
	return config.Cluster.NewClient(append(options, more...)...)
}

// client writes one topic. A broker answers a connection's requests in order, so topics that shared a client would share their stalls.
type client struct {
	*kgo.Client
	// Guarded by the writer's mutex.
	rounds int
	// isWarm is set by the first acknowledgement. Until then kgo may queue records out of reach of the writer's mutex.
	isWarm bool
	// isDistrusted is set by a failure that may have left it unable to write for good.
	isDistrusted bool
	// connectedAt is when it was last made to connect ahead of a write.
	connectedAt time.Time
}

// currentClient connects if need be. Like all that follows, it needs the mutex held.
func (t *topicWriter) currentClient() (_ *client, err error) {
	if t.client == nil {
		t.client, err = t.newClient()
	}
	return t.client, err
}

func (t *topicWriter) newClient(hooks ...kgo.Hook) (_ *client, err error) {
	c := new(client)
	c.Client, err = NewClient(t.config, t.shape.Load().limits,
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		// Only long enough for the rounds that start together to share a request.
		kgo.ProducerLinger(time.Millisecond),
		kgo.Dialer(tapDialer(t.config.Cluster, &listener{t, c})),
		kgo.WithHooks(append(hooks, &listener{t, c})...),
	)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// retire gives later rounds a new client, and leaves this one to finish those that it has.
func (t *topicWriter) retire(c *client) {
	if c != nil && c == t.client {
		t.client = nil
		t.closeIfDone(c)
	}
}

func (t *topicWriter) closeIfDone(c *client) {
	if c != t.client && c.rounds == 0 {
		t.running.Go(c.Close) // it waits for hooks, which wait for the mutex
	}
}

var ended = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// flush sends what lingers, and does not wait for it.
func (c *client) flush() { _ = c.Flush(ended) }
