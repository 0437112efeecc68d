package topics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/schemas"
)

// ProducerConfig configures a [Producer].
type ProducerConfig struct {
	Cluster Cluster
	Layout  Layout
	// CreateTopics makes the topics that are missing, at the start and whenever one goes.
	CreateTopics bool
	// Idempotent is false only for services that lack idempotent writes.
	Idempotent bool
	// Compression is one of [Compressions], or empty for none.
	Compression string
	// Linger is how long records wait for others to share their batch. A write that is alone does not wait.
	Linger time.Duration
	// MaxBufferedBytes bounds the records that wait for Kafka after their callers gave up. 0 means 64 MiB.
	MaxBufferedBytes int64
	// SkipDeadLetters is for deliveries that are stored already: their Fault is set, but not written.
	SkipDeadLetters bool
	// Log and Metrics may be nil.
	Log     *zap.Logger
	Metrics prometheus.Registerer
}

var codecs = map[string]kgo.CompressionCodec{
	"none":   kgo.NoCompression(),
	"snappy": kgo.SnappyCompression(),
	"lz4":    kgo.Lz4Compression(),
	"zstd":   kgo.ZstdCompression(),
	"gzip":   kgo.GzipCompression(),
}

// Compressions lists the values of [ProducerConfig.Compression].
func Compressions() []string { return slices.Sorted(maps.Keys(codecs)) }

// Producer writes batches to Kafka, and waits until all in-sync replicas have them.
type Producer struct {
	config  ProducerConfig
	router  router
	metrics *metrics
	monitor *monitor
	stalls  stalls
	// writing counts the writes whose callers wait for Kafka.
	writing atomic.Int64

	stop    context.CancelFunc
	running sync.WaitGroup
}

// NewProducer does not wait for Kafka, which may come up later.
func NewProducer(config ProducerConfig) (*Producer, error) {
	config.Compression = cmp.Or(config.Compression, "none")
	if _, ok := codecs[config.Compression]; !ok {
		return nil, fmt.Errorf("the compression %q is not one of %v", config.Compression, Compressions())
	}
	config.Log = cmp.Or(config.Log, zap.NewNop())
	p := &Producer{config: config, metrics: newMetrics(config.Metrics)}
	p.stalls.maxBytes = cmp.Or(config.MaxBufferedBytes, 64<<20)
	p.router = newRouter(config.Layout, p.metrics)
	var err error
	if p.monitor, err = newMonitor(config, p.metrics); err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, p.stop = context.WithCancel(context.Background())
	p.running.Go(func() { p.monitor.run(ctx) })
	return p, nil
}

// Close fails whatever is still being written.
func (p *Producer) Close() {
	p.stop()
	p.running.Wait()
}

// Ready says why a batch could not be written now, or nil.
func (p *Producer) Ready() error {
	if err := p.monitor.ready(); err != nil {
		return err
	}
	if since, ok := p.stalls.on(p.router.busy); ok && p.metrics.lastSuccess.Load() < since.UnixNano() {
		return errors.New("kafka answers, but acknowledges no write")
	}
	return nil
}

// Publish returns nil only when Kafka has acknowledged every record of the batches. After an error
// any of them may still be written. An event that does not fit a record sets its batch's Fault and LeftOut.
//
// If the error has a method RefusedTopics() []string, the records of all other topics were acknowledged.
func (p *Producer) Publish(ctx context.Context, batches []schemas.Batch) error {
	return p.PublishOnly(ctx, batches, nil)
}

// PublishOnly is Publish for the topics that include accepts. The dead letter of
// an event that proves too large is written whatever include says.
func (p *Producer) PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error {
	plan := plan{router: &p.router, include: include, skipDeadLetters: p.config.SkipDeadLetters}
	err := p.explainTimeout(p.publish(ctx, &plan, batches))
	// These come last, or a topic that stays refused would add a dead letter with each try.
	if owed := plan.owedDeadLetters(batches); len(owed) > 0 {
		if err == nil {
			return p.PublishOnly(ctx, owed, func(topic string) bool { return topic == p.router.deadLetter })
		}
		if lacked := topicsLackedBy(err); lacked != nil {
			err = partialError{err, append(lacked, p.router.deadLetter)}
		}
	}
	if err != nil {
		p.metrics.failed(err)
	}
	return err
}

// Shares counts, by topic, the batch's events, its dead letter and its raw record.
func (p *Producer) Shares(batch schemas.Batch) map[string]int {
	shares := map[string]int{}
	for i := range batch.Events {
		shares[p.router.route(&batch.Events[i]).topic]++
	}
	if batch.Fault != nil && !p.config.SkipDeadLetters {
		shares[p.router.deadLetter]++
	}
	if p.router.raw != "" {
		shares[p.router.raw]++
	}
	return shares
}
