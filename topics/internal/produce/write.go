package produce

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// record is an event, or a part of a dead letter or raw record.
type record struct {
	kgo.Record
	deliveryID string
	// batch is its place in the call, event its place in the batch, and index its place in the write.
	batch, event, index int
	size                int
	// route is nil unless it is an event.
	route *route
	// letter is the fault of the dead letter that it is the last part of.
	letter *schemas.Fault

	state recordState
	// refusedIn is when a batch that held it was first refused, or 0.
	refusedIn era
	// fault is why it was left out.
	fault *schemas.Fault
}

// describe names it in a fault's detail.
func (r *record) describe() string {
	if r.route == nil {
		return "the raw record"
	}
	return fmt.Sprint("event ", r.event+1)
}

// identity is the same when a provider sends it again.
func (r *record) identity() string {
	if r.route != nil && len(r.Headers[eventIDHeader].Value) > 0 {
		return string(r.Headers[eventIDHeader].Value)
	}
	sum := sha256.Sum256(r.Value)
	return string(sum[:])
}

// clone keeps nothing of the call in memory, and can be the only record of a write.
func (r *record) clone() *record {
	clone := *r
	clone.index, clone.Key, clone.Value, clone.Headers = 0, bytes.Clone(r.Key), bytes.Clone(r.Value), slices.Clone(r.Headers)
	for i, header := range r.Headers {
		clone.Headers[i].Value = bytes.Clone(header.Value)
	}
	return &clone
}

type recordState int8

const (
	unsent recordState = iota
	inFlight
	// suspected is a record that Kafka refused alone, before it is known whether the topic takes any.
	suspected
	// settled is acknowledged, or left out with a fault.
	settled
)

// write is what one call has for one partition, in order. From when it is enqueued, its writer's mutex guards it.
type write struct {
	call      *call
	writer    *topicWriter
	partition *partition
	records   []record
	size      int

	// next is the first record that has not been tried.
	next int
	// suspects are those that were set aside since its last acknowledgement.
	suspects []*record
	// err is why the write ended with records unsettled.
	err error
	// isAbandoned is set once the call has failed. Only records in flight go on.
	isOver, isAbandoned bool
}

func (w *write) add(r record) {
	r.Topic, r.Timestamp, r.index = w.writer.name, w.call.began, len(w.records)
	r.size = kafka.RecordSize(&r.Record)
	w.records, w.size = append(w.records, r), w.size+r.size
}

func (w *write) hasUntried() bool { return w.next < len(w.records) }

// end tells the call, which may then use the write again at once.
func (w *write) end(err error) {
	if !w.isOver {
		w.isOver, w.err = true, err
		w.call.writeEnded()
	}
}
