package bridge

import (
	"context"

	"github.com/wabridge/wabridge/schemas"
)

// Publisher makes batches durable.
type Publisher interface {
	// Publish returns nil only when every event, dead letter and raw record of the batches is durable.
	// After an error any of them may still be written. It returns soon after ctx ends, and keeps
	// no reference to a delivery's body. An event too large to write makes its delivery a dead letter:
	// Publish then sets that batch's Fault and LeftOut.
	Publish(ctx context.Context, batches []schemas.Batch) error
	// Ready says why a batch could not be made durable now, or nil. It does no I/O that can hang.
	Ready() error
}

// TopicPublisher is a [Publisher] that can tell its topics apart, so that one which is refused need not hold up the rest.
//
// If an error of its Publish or PublishOnly has a method RefusedTopics() []string,
// then the records of all other topics are durable.
type TopicPublisher interface {
	Publisher
	// PublishOnly is Publish for the topics that include accepts. The dead letter
	// of an event that proves too large is written whatever include says.
	PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error
	// Shares counts, by topic, the batch's events, its dead letter and its raw record.
	Shares(batch schemas.Batch) map[string]int
}
