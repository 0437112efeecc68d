package bridge

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/wabridge/wabridge/schemas"
)

// Publisher makes batches durable.
type Publisher interface {
	// Publish returns nil only when every event, dead letter and raw record of the batches is durable.
	// After an error any of them may still be written. It returns soon after ctx ends, and keeps
	// no reference to a delivery's body. An event that can never be written makes its delivery a dead letter:
	// Publish then sets that batch's Fault and LeftOut.
	Publish(ctx context.Context, batches []schemas.Batch) error
	// Ready says why a batch could not be made durable now, or nil. It does no I/O that can hang.
	Ready() error
}

// TopicPublisher is a [Publisher] that can tell its topics apart, so that one which is refused need not hold up the rest.
//
// An error of its Publish or PublishOnly may be a [PartialError].
type TopicPublisher interface {
	Publisher
	// PublishOnly is Publish for the topics that include accepts. The dead letter
	// of an event that is left out is written whatever include says.
	PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error
	// Shares counts, by topic, the batch's events, its dead letter and its raw record.
	Shares(batch schemas.Batch) map[string]int
}

// PartialError is a failure that left some records durable. The spool keeps only the others, and answers 200,
// so an error that is not sure of them must not be one.
//
// If it also has a method Lacks(topic string, key []byte) bool, the records for which that is false are durable too.
type PartialError interface {
	error
	// RefusedTopics names the topics that may lack records. Those of all others are durable.
	RefusedTopics() []string
}

// PartitionPublisher is a [TopicPublisher] that can tell partitions apart too, and knows their health.
// If it is given the deliveries of a call that failed again, it does not repeat what became durable.
type PartitionPublisher interface {
	TopicPublisher
	// PublishKeys is PublishOnly for the records that include accepts.
	PublishKeys(ctx context.Context, batches []schemas.Batch, include func(topic string, key []byte) bool) error
	// Keys gives the topic and key of each record that Shares counts.
	Keys(batch schemas.Batch) iter.Seq2[string, []byte]
	// Partitions counts a topic's partitions, and is 0 if it cannot.
	Partitions(topic string) int
	// PartitionOf says where a key goes among that many partitions. The answer must never change.
	PartitionOf(key []byte, partitions int) int
	// Trouble says why a partition cannot be written now, or nil. With a negative partition it says why
	// none of the topic's can, and with the topic "" why the cluster cannot be reached. It does no I/O.
	Trouble(topic string, partition int) error
}

// wholeTopics shows a [TopicPublisher] to the spool as one partition to a topic.
type wholeTopics struct{ TopicPublisher }

func (wholeTopics) Partitions(string) int       { return 1 }
func (wholeTopics) PartitionOf([]byte, int) int { return 0 }

func (w wholeTopics) PublishKeys(ctx context.Context, batches []schemas.Batch, include func(string, []byte) bool) error {
	return w.PublishOnly(ctx, batches, func(topic string) bool { return include(topic, nil) })
}

func (w wholeTopics) Keys(batch schemas.Batch) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for topic, records := range w.Shares(batch) {
			for range records {
				if !yield(topic, nil) {
					return
				}
			}
		}
	}
}

func (w wholeTopics) Trouble(topic string, _ int) error {
	err := w.Ready()
	if partial, ok := errors.AsType[PartialError](err); ok && len(partial.RefusedTopics()) > 0 && !slices.Contains(partial.RefusedTopics(), topic) {
		return nil
	}
	return err
}
