// Package produce writes batches to Kafka, and waits until all in-sync replicas have them.
//
// A call shares its records out into writes, one for each partition. A topic's writer queues those, and sends
// each partition's in rounds, one at a time. The monitor watches the cluster. Both tell package health what they see.
package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Config is topics.ProducerConfig, which explains its members and those of [Producer].
type Config struct {
	Cluster          kafka.Cluster
	Layout           kafka.Layout
	CreateTopics     bool
	AllowCompact     bool
	Idempotent       bool
	Compression      string
	Linger           time.Duration
	MaxRequestBytes  int
	MaxBufferedBytes int64
	SkipDeadLetters  bool
	SchemaID         func(topic string) (id int, isKnown bool)
	Log              *zap.Logger
	Metrics          prometheus.Registerer
}

// Rules are what health needs to know of the configuration.
func (c Config) Rules() health.Rules {
	rules := health.Rules{Essential: []string{c.Layout.Topic(kafka.Messages)}, AllowCompact: c.AllowCompact}
	if c.Layout.ArchiveRaw {
		rules.Essential = append(rules.Essential, c.Layout.Topic(kafka.Raw))
	}
	return rules
}

var errProducerClosed = errors.New("the producer is closed")

// shared is what the producer, its monitor and its writers have in common.
type shared struct {
	config          Config
	health          *health.State
	metrics         *metrics
	ledger          ledger
	warnings        warnings
	deadLetterTopic string
	inFlightBytes   atomic.Int64
	wake            chan struct{}
	running         sync.WaitGroup
}

func (s *shared) wakeMonitor() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Producer writes batches to Kafka.
type Producer struct {
	*shared
	router  *router
	monitor *monitor
	stop    context.CancelFunc
	// calling counts the calls that wait for Kafka, and parkedBytes is what they have for partitions in trouble.
	calling, parkedBytes atomic.Int64
}

// New does not wait for Kafka, which may come up later.
func New(config Config) (*Producer, error) {
	if _, ok := codecs[cmp.Or(config.Compression, "none")]; !ok {
		return nil, fmt.Errorf("the compression %q is not one of %v", config.Compression, Compressions())
	}
	config.Log, config.MaxBufferedBytes = cmp.Or(config.Log, zap.NewNop()), cmp.Or(config.MaxBufferedBytes, 64<<20)
	p := &Producer{shared: &shared{
		config: config, health: health.New(config.Rules()), metrics: newMetrics(config.Metrics),
		deadLetterTopic: config.Layout.Topic(kafka.DeadLetter), wake: make(chan struct{}, 1),
		warnings: warnings{log: config.Log, lastAt: map[string]time.Time{}},
	}}
	p.router = newRouter(p.shared)
	var err error
	if p.monitor, err = newMonitor(p.shared, p.router.byTopic); err != nil {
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

// Publish returns nil only when every record that include picks is acknowledged, or is left out and has its dead letter.
func (p *Producer) Publish(ctx context.Context, batches []schemas.Batch, include Filter) error {
	err := p.monitor.awaitStart(ctx)
	if err == nil {
		for err = errTryAgain; errors.Is(err, errTryAgain); {
			err = p.attempt(ctx, batches, include)
		}
	}
	if err != nil {
		p.metrics.failed(err)
	}
	return err
}

// Ready says why an ordinary webhook could not be written now, or nil.
func (p *Producer) Ready() error { return p.health.Report(time.Now()).Ready }

// Trouble asks of the cluster if topic is "", and of the whole topic if partition is negative.
func (p *Producer) Trouble(topic string, partition int) error {
	switch {
	case topic == "":
		return p.health.Cluster()
	case partition < 0:
		return p.health.Topic(topic, time.Now())
	}
	return p.health.Partition(kafka.TopicPartition{Topic: topic, Partition: int32(partition)}, time.Now())
}

// Partitions is 0 unless Kafka has described the topic. One that is compacted or may not be written has its count.
func (p *Producer) Partitions(topic string) int {
	if t := p.router.byTopic[topic]; t != nil {
		return len(t.shape.Load().described.Partitions)
	}
	return 0
}

// Keys gives the topic and key of each of the batch's events, its dead letter and its raw record.
func (p *Producer) Keys(batch schemas.Batch) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for i := range batch.Events {
			if e := &batch.Events[i]; !yield(p.router.writerOf(e.Field).name, e.Key) {
				return
			}
		}
		if batch.Fault != nil && !p.config.SkipDeadLetters && !yield(p.deadLetterTopic, []byte(batch.Delivery.ID)) {
			return
		}
		if p.router.raw != nil {
			yield(p.router.raw.name, []byte(batch.Delivery.ID))
		}
	}
}
