package topics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
	"github.com/wabridge/wabridge/topics/internal/produce"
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

func (c ProducerConfig) internal() produce.Config {
	return produce.Config{
		Cluster: c.Cluster.internal(), Layout: kafka.Layout(c.Layout), CreateTopics: c.CreateTopics,
		Idempotent: c.Idempotent, Compression: c.Compression, Linger: c.Linger, MaxBufferedBytes: c.MaxBufferedBytes,
		SkipDeadLetters: c.SkipDeadLetters, Log: c.Log, Metrics: c.Metrics,
	}
}

// Compressions lists the values of [ProducerConfig.Compression].
func Compressions() []string { return produce.Compressions() }

// Producer writes batches to Kafka, and waits until all in-sync replicas have them.
type Producer struct{ producer *produce.Producer }

// NewProducer does not wait for Kafka, which may come up later.
func NewProducer(config ProducerConfig) (*Producer, error) {
	producer, err := produce.New(config.internal())
	if err != nil {
		return nil, err
	}
	return &Producer{producer}, nil
}

// Close fails whatever is still being written.
func (p *Producer) Close() { p.producer.Close() }

// Ready says why a batch could not be written now, or nil.
func (p *Producer) Ready() error { return p.producer.Ready() }

// Publish returns nil only when Kafka has acknowledged every record of the batches. After an error
// any of them may still be written. An event that does not fit a record sets its batch's Fault and LeftOut.
//
// If the error has a method RefusedTopics() []string, the records of all other topics were acknowledged.
func (p *Producer) Publish(ctx context.Context, batches []schemas.Batch) error {
	return p.producer.Publish(ctx, batches)
}

// PublishOnly is Publish for the topics that include accepts. The dead letter of
// an event that proves too large is written whatever include says.
func (p *Producer) PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error {
	return p.producer.PublishOnly(ctx, batches, include)
}

// Shares counts, by topic, the batch's events, its dead letter and its raw record.
func (p *Producer) Shares(batch schemas.Batch) map[string]int { return p.producer.Shares(batch) }
