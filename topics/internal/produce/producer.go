// Package produce writes batches to Kafka, and waits until all in-sync replicas have them.
package produce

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
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Config is topics.ProducerConfig, which explains its members.
type Config struct {
	Cluster          kafka.Cluster
	Layout           kafka.Layout
	CreateTopics     bool
	Idempotent       bool
	Compression      string
	Linger           time.Duration
	MaxBufferedBytes int64
	SkipDeadLetters  bool
	Log              *zap.Logger
	Metrics          prometheus.Registerer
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
	config          Config
	router          router
	metrics         *metrics
	monitor         *monitor
	abandonedWrites abandonedWrites
	// writing counts the writes whose callers wait for Kafka.
	writing atomic.Int64

	stop    context.CancelFunc
	running sync.WaitGroup
}

// New does not wait for Kafka, which may come up later.
func New(config Config) (*Producer, error) {
	config.Compression = cmp.Or(config.Compression, "none")
	if _, ok := codecs[config.Compression]; !ok {
		return nil, fmt.Errorf("the compression %q is not one of %v", config.Compression, Compressions())
	}
	config.Log = cmp.Or(config.Log, zap.NewNop())
	p := &Producer{config: config, metrics: newMetrics(config.Metrics)}
	p.abandonedWrites.maxBytes = cmp.Or(config.MaxBufferedBytes, 64<<20)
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
	if since, ok := p.abandonedWrites.on(p.router.messagesTopic); ok && p.metrics.lastSuccess.Load() < since.UnixNano() {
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
		if lacked := kafka.UnackedTopics(err); lacked != nil {
			err = kafka.PartialAckError{Cause: err, Topics: append(lacked, p.router.deadLetter)}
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
