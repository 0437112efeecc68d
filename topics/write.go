package topics

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
)

// maxRecycledRecords keeps the memory of a rare huge write out of the pool.
const maxRecycledRecords = 2048

// write is one attempt at getting records acknowledged.
type write struct {
	session *session
	records []kgo.Record
	// routes has an entry for each record, nil if it is not an event.
	routes      []*route
	headers     []kgo.RecordHeader
	texts       []byte
	deadLetters []schemas.Reason

	pending atomic.Int64
	// done gets one value when every record has its answer.
	done    chan struct{}
	promise func(*kgo.Record, error)

	failing  atomic.Bool
	mu       sync.Mutex
	failures map[string]error
}

var writes = sync.Pool{New: func() any {
	w := &write{done: make(chan struct{}, 1)}
	w.promise = w.answered
	return w
}}

func newWrite(s *session) *write {
	w := writes.Get().(*write)
	w.session = s
	return w
}

// recycle is only for a write that succeeded: the client may still hold the records of any other.
func (w *write) recycle() {
	if cap(w.records) > maxRecycledRecords {
		return
	}
	clear(w.records)
	clear(w.headers)
	w.session, w.deadLetters = nil, nil
	w.records, w.routes, w.headers, w.texts = w.records[:0], w.routes[:0], w.headers[:0], w.texts[:0]
	writes.Put(w)
}

func (w *write) reserve(events int) {
	w.records = slices.Grow(w.records, events)
	w.routes = slices.Grow(w.routes, events)
	w.headers = slices.Grow(w.headers, events*eventHeaderCount)
}

// text joins pieces in memory that lasts as long as the write.
func (w *write) text(pieces ...string) []byte {
	start := len(w.texts)
	for _, piece := range pieces {
		w.texts = append(w.texts, piece...)
	}
	return w.texts[start:]
}

// admits reports whether the topic is worth trying. If not, the write will end in a refusal.
func (w *write) admits(topic string) bool {
	cause := w.session.unusable[topic]
	if cause != nil {
		w.fail(topic, cause)
	}
	return cause == nil
}

func (w *write) add(record *kgo.Record, route *route) {
	w.records = append(w.records, *record)
	w.routes = append(w.routes, route)
}

// send never blocks. The records get no context: cancelling one would fail its neighbours in the partition too.
func (w *write) send() {
	now := time.Now()
	w.pending.Store(int64(len(w.records)) + 1)
	for i := range w.records {
		record := &w.records[i]
		if w.failing.Load() && w.failure(record.Topic) != nil {
			w.settle() // it would overtake the record that failed
			continue
		}
		record.Timestamp = now
		w.session.client.Produce(context.Background(), record, w.promise)
	}
	w.settle()
}

func (w *write) answered(record *kgo.Record, err error) {
	if err != nil {
		w.fail(record.Topic, err)
	}
	w.settle()
}

func (w *write) settle() {
	if w.pending.Add(-1) == 0 {
		w.done <- struct{}{}
	}
}

func (w *write) fail(topic string, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.failures == nil {
		w.failures = map[string]error{}
	}
	if w.failures[topic] == nil {
		w.failures[topic] = err
	}
	w.failing.Store(true)
}

func (w *write) failure(topic string) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.failures[topic]
}

// result is for after done. It waits for the next session if that may get further.
func (w *write) result(ctx context.Context) error {
	if !w.failing.Load() {
		return nil
	}
	for topic, err := range w.failures {
		switch {
		case errors.Is(err, kgo.ErrClientClosed):
			return errSessionEnded
		case isTooLarge(err) && w.session.limit(topic) > minLimit:
			return w.session.shrink(ctx, topic)
		case !isTopicFault(err):
			w.session.distrust()
			return fmt.Errorf("writing to %s: %w", topic, err)
		}
	}
	return refusalError(w.failures)
}

func isTooLarge(err error) bool {
	return errors.Is(err, kerr.MessageTooLarge) || errors.Is(err, kerr.RecordListTooLarge)
}
