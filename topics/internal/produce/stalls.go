package produce

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// abandonedWrites are the writes whose callers gave up. The client keeps trying them, so during an outage
// each retry would add a copy. Instead, a new write waits for a stalled one on its topic and key.
type abandonedWrites struct {
	maxBytes int64

	count  atomic.Int64
	mu     sync.Mutex
	lanes  map[topicKey]int
	topics map[string]topicStalls
	bytes  int64
	// eased is closed, and replaced, when a stall ends.
	eased chan struct{}
}

type topicKey struct{ topic, key string }

type topicStalls struct {
	count  int
	latest time.Time
}

// stall is one topic's share of a write.
type stall struct {
	topic string
	keys  map[string]bool
	bytes int64
}

// add watches each topic of the write until it has answered.
func (s *abandonedWrites) add(w *produceCall, running *sync.WaitGroup) {
	for topic, answered := range w.abandon() {
		st := stall{topic: topic, keys: map[string]bool{}}
		for i := range w.records {
			record := &w.records[i]
			st.bytes += int64(kafka.RecordSize(record)) // any that is under way keeps them all in memory
			if record.Topic == topic {
				st.keys[string(record.Key)] = true
			}
		}
		s.change(st, +1)
		running.Go(func() {
			select {
			case <-answered:
			case <-w.producerClient.closed:
			}
			s.change(st, -1)
		})
	}
}

func (s *abandonedWrites) change(st stall, sign int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count.Load() == 0 {
		s.lanes, s.topics, s.eased = map[topicKey]int{}, map[string]topicStalls{}, make(chan struct{})
	}
	s.count.Add(int64(sign))
	s.bytes += int64(sign) * st.bytes
	for key := range st.keys {
		l := topicKey{st.topic, key}
		if s.lanes[l] += sign; s.lanes[l] == 0 {
			delete(s.lanes, l)
		}
	}
	topic := s.topics[st.topic]
	topic.count += sign
	if sign > 0 {
		topic.latest = time.Now()
	} else {
		close(s.eased)
		s.eased = make(chan struct{})
	}
	s.topics[st.topic] = topic
}

// on says whether a write to the topic is stalled, and when the latest began to be.
func (s *abandonedWrites) on(topic string) (latest time.Time, stalled bool) {
	if s.count.Load() == 0 {
		return time.Time{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.topics[topic].latest, s.topics[topic].count > 0
}

func (s *abandonedWrites) wait(ctx context.Context, w *produceCall) error {
	for s.count.Load() > 0 {
		eased := s.holding(w)
		if eased == nil {
			break
		}
		select {
		case <-eased:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return ctx.Err()
}

// holding gives nil if the write may go, and else a channel that says when to ask again.
func (s *abandonedWrites) holding(w *produceCall) <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range w.records {
		if s.bytes >= s.maxBytes || s.lanes[topicKey{w.records[i].Topic, string(w.records[i].Key)}] > 0 {
			return s.eased
		}
	}
	return nil
}
