package produce

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// maxRecycledRecords keeps the memory of a rare huge write out of the pool.
const maxRecycledRecords = 2048

// produceCall is one attempt at getting records acknowledged.
type produceCall struct {
	producerClient *producerClient
	records        []kgo.Record
	// routes has an entry for each record, nil if it is not an event.
	routes      []*route
	headers     []kgo.RecordHeader
	texts       []byte
	deadLetters []schemas.Reason

	// done gets a value when every record that was sent has its answer.
	done    chan struct{}
	promise func(*kgo.Record, error)

	mu         sync.Mutex
	shares     []topicResult
	unanswered int
}

// topicResult is the part of a write that goes to one topic.
type topicResult struct {
	topic              string
	unsent, unanswered int
	err                error
	// stall, if the caller has given up, is closed when no record is unanswered.
	stall chan struct{}
}

var writes = sync.Pool{New: func() any {
	w := &produceCall{done: make(chan struct{}, 1)}
	w.promise = w.answered
	return w
}}

func newWrite(s *producerClient) *produceCall {
	w := writes.Get().(*produceCall)
	w.producerClient = s
	return w
}

// recycle is only for a write that succeeded in time: the client may still hold the records of any other.
func (w *produceCall) recycle() {
	if cap(w.records) > maxRecycledRecords {
		return
	}
	clear(w.records)
	clear(w.headers)
	w.producerClient, w.deadLetters = nil, nil
	w.records, w.routes, w.headers, w.texts, w.shares = w.records[:0], w.routes[:0], w.headers[:0], w.texts[:0], w.shares[:0]
	writes.Put(w)
}

func (w *produceCall) reserve(events int) {
	w.records = slices.Grow(w.records, events)
	w.routes = slices.Grow(w.routes, events)
	w.headers = slices.Grow(w.headers, events*eventHeaderCount)
}

// text joins pieces in memory that lasts as long as the write.
func (w *produceCall) text(pieces ...string) []byte {
	start := len(w.texts)
	for _, piece := range pieces {
		w.texts = append(w.texts, piece...)
	}
	return w.texts[start:]
}

func (w *produceCall) shareOf(topic string) *topicResult {
	for i := range w.shares {
		if w.shares[i].topic == topic {
			return &w.shares[i]
		}
	}
	w.shares = append(w.shares, topicResult{topic: topic})
	return &w.shares[len(w.shares)-1]
}

// admits reports whether the topic is worth trying. If not, the write will end in a refusal.
func (w *produceCall) admits(topic string) bool {
	s := w.shareOf(topic)
	s.err = w.producerClient.Unusable[topic]
	return s.err == nil
}

func (w *produceCall) add(record *kgo.Record, route *route) {
	w.records = append(w.records, *record)
	w.routes = append(w.routes, route)
	w.shareOf(record.Topic).unsent++
}

// openers gives the index of the first of several records for each topic that is new to the client.
// The client queues those by itself until it knows the partitions, out of reach of the [enqueueLock].
func (w *produceCall) openers() (indexes []int) {
	for _, s := range w.shares {
		if s.unsent > 1 && !slices.Contains(w.producerClient.written.all(), s.topic) {
			indexes = append(indexes, slices.IndexFunc(w.records, func(r kgo.Record) bool { return r.Topic == s.topic }))
		}
	}
	return indexes
}

// send does not wait for Kafka. The records get no context: cancelling one would fail its neighbours in the partition too.
func (w *produceCall) send(chosen func(index int) bool) {
	if len(w.records) > 1 {
		w.producerClient.enqueueLock.RLock()
		defer w.producerClient.enqueueLock.RUnlock()
	}
	now := time.Now()
	w.unanswered = 1 // so that it is not done before the last record is sent
	for i := range w.records {
		record := &w.records[i]
		if chosen(i) && w.claim(record.Topic) {
			record.Timestamp = now
			w.producerClient.client.Produce(context.Background(), record, w.promise)
		}
	}
	w.mu.Lock()
	w.settleAndUnlock()
}

// claim counts a record as sent, unless it would overtake one that failed.
func (w *produceCall) claim(topic string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.shareOf(topic)
	if s.err != nil {
		return false
	}
	s.unsent--
	s.unanswered++
	w.unanswered++
	return true
}

func (w *produceCall) answered(record *kgo.Record, err error) {
	w.mu.Lock()
	s := w.shareOf(record.Topic)
	s.err = cmp.Or(s.err, err)
	if s.unanswered--; s.unanswered == 0 && s.stall != nil {
		close(s.stall)
	}
	w.settleAndUnlock()
}

// settleAndUnlock signals last, since the write may then be used again at once.
func (w *produceCall) settleAndUnlock() {
	w.unanswered--
	isDone := w.unanswered == 0
	w.mu.Unlock()
	if isDone {
		w.done <- struct{}{}
	}
}

// abandon gives, for each topic with records under way, a channel that is closed once they are answered.
func (w *produceCall) abandon() map[string]chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	stalled := map[string]chan struct{}{}
	for i := range w.shares {
		if s := &w.shares[i]; s.unanswered > 0 {
			s.stall = make(chan struct{})
			stalled[s.topic] = s.stall
		}
	}
	return stalled
}

// unackedTopics says why, for each topic that has not acknowledged its whole share. It is nil if all have.
func (w *produceCall) unackedTopics() (lacks kafka.TopicErrors) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, s := range w.shares {
		if s.err == nil && s.unsent+s.unanswered == 0 {
			continue
		}
		if lacks == nil {
			lacks = kafka.TopicErrors{}
		}
		lacks[s.topic] = cmp.Or(s.err, context.DeadlineExceeded)
	}
	return lacks
}
