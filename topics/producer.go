package topics

import (
	"context"
	"iter"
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
	// AllowCompact lets compacted topics be written, although Kafka keeps only the last record of each key.
	AllowCompact bool
	// Idempotent is false only for services that lack idempotent writes.
	Idempotent bool
	// Compression is one of [Compressions], or empty for none.
	Compression string
	// Linger is how long records wait for others to share their batch. A write that is alone does not wait.
	Linger time.Duration
	// MaxRequestBytes bounds a produce request. 0 means 1,046,528, or more for a topic whose max.message.bytes is above Kafka's default.
	MaxRequestBytes int
	// MaxBufferedBytes bounds the records that wait for Kafka after their callers gave up. 0 means 64 MiB.
	MaxBufferedBytes int64
	// SkipDeadLetters is for deliveries that are stored already: their Fault is set, but not written.
	SkipDeadLetters bool
	// SchemaID, if not nil, gives the ID that a Schema Registry has for a topic's events, which they then carry in the header
	// __value_schema_id. It is asked for each event, and must not wait.
	SchemaID func(topic string) (id int, isKnown bool)
	// Log and Metrics may be nil.
	Log     *zap.Logger
	Metrics prometheus.Registerer
}

func (c ProducerConfig) internal() produce.Config {
	return produce.Config{
		Cluster: c.Cluster.internal(), Layout: kafka.Layout(c.Layout), CreateTopics: c.CreateTopics,
		Idempotent: c.Idempotent, Compression: c.Compression, Linger: c.Linger, MaxBufferedBytes: c.MaxBufferedBytes,
		AllowCompact: c.AllowCompact, MaxRequestBytes: c.MaxRequestBytes, SkipDeadLetters: c.SkipDeadLetters,
		SchemaID: c.SchemaID, Log: c.Log, Metrics: c.Metrics,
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

// Ready says why an ordinary webhook could not be written now, or nil: the cluster cannot
// be reached, or no partition of messages, or of the raw archive, can be written.
func (p *Producer) Ready() error { return p.producer.Ready() }

// Trouble says why a partition cannot be written now, or nil. With a negative partition it says why
// none of the topic's can, and with the topic "" why the cluster cannot be reached. It does no I/O.
func (p *Producer) Trouble(topic string, partition int) error {
	return p.producer.Trouble(topic, partition)
}

// Publish returns nil only when Kafka has acknowledged every record of the batches. After an error any of them may still be
// written, and those that are will not be written again if the same deliveries are given again. An event that
// does not fit a record, or that Kafka refuses while it takes others, sets its batch's Fault and LeftOut.
//
// It keeps no reference to the batches.
//
// If the error has a method RefusedTopics() []string, the records of all other topics were acknowledged.
// If it has a method Lacks(topic string, key []byte) bool, so were all for which that is false.
func (p *Producer) Publish(ctx context.Context, batches []schemas.Batch) error {
	return p.producer.Publish(ctx, batches, nil)
}

// PublishKeys is Publish for the records that include accepts. The dead letter of
// an event that is left out is written whatever include says.
func (p *Producer) PublishKeys(ctx context.Context, batches []schemas.Batch, include func(topic string, key []byte) bool) error {
	return p.producer.Publish(ctx, batches, include)
}

// PublishOnly is PublishKeys for whole topics.
func (p *Producer) PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error {
	if include == nil {
		return p.Publish(ctx, batches)
	}
	return p.PublishKeys(ctx, batches, func(topic string, _ []byte) bool { return include(topic) })
}

// Keys gives the topic and key of each of the batch's events, its dead letter and its raw record.
func (p *Producer) Keys(batch schemas.Batch) iter.Seq2[string, []byte] { return p.producer.Keys(batch) }

// Shares counts the batch's [Producer.Keys] by topic.
func (p *Producer) Shares(batch schemas.Batch) map[string]int {
	shares := map[string]int{}
	for topic := range p.Keys(batch) {
		shares[topic]++
	}
	return shares
}

// Partitions counts a topic's partitions. It is 0 unless Kafka has described the topic.
func (p *Producer) Partitions(topic string) int { return p.producer.Partitions(topic) }

// PartitionOf says where a key goes among that many partitions.
func (*Producer) PartitionOf(key []byte, partitions int) int {
	return kafka.PartitionOf(key, partitions)
}
