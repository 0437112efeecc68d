package kafka

import "cmp"

// The size of a batch of records, before compression.
const (
	DefaultBatchBytes = 1_000_012
	MinBatchBytes     = 1 << 10
	maxBatchBytes     = 32 << 20
)

const (
	// defaultRequestBytes is the most that Event Hubs takes. It closes the connection on more.
	defaultRequestBytes = 1_046_528
	// stockBatchBytes is Apache Kafka's default max.message.bytes. Only a topic above it was made for larger requests.
	stockBatchBytes = 1_048_588
	// requestFraming is what a request holds beside one batch, with the longest topic name.
	requestFraming = 512
)

// Limits are the most bytes that may be sent to a topic at once.
type Limits struct{ Request, Batch int }

// Limits follow from the topic's max.message.bytes, and from the operator's cap on a request unless that is 0.
func (t Topic) Limits(maxRequestBytes int) Limits {
	batch := min(max(cmp.Or(t.Configs.Int("max.message.bytes"), DefaultBatchBytes), MinBatchBytes), maxBatchBytes)
	request := defaultRequestBytes
	if batch > stockBatchBytes {
		request = batch + requestFraming
	}
	request = max(cmp.Or(maxRequestBytes, request), MinBatchBytes+requestFraming)
	return Limits{Request: request, Batch: min(batch, request-requestFraming)}
}
