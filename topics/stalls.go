package topics

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// stalls are the writes whose callers gave up. The client keeps trying them, so during an outage
// each retry would add a copy. Instead, a new write waits for a stalled one on its topic and key.
type stalls struct {
	maxBytes int64

	count  atomic.Int64
	mu     sync.Mutex
	lanes  map[lane]int
	topics map[string]topicStalls
	bytes  int64
	// eased is closed, and replaced, when a stall ends.
	eased chan struct{}
}

type lane struct{ topic, key string }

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
func (s *stalls) add(w *write, running *sync.WaitGroup) {
	for topic, answered := range w.abandon() {
		st := stall{topic: topic, keys: map[string]bool{}}
		for i := range w.records {
			record := &w.records[i]
			st.bytes += int64(recordSize(record)) // any that is under way keeps them all in memory
			if record.Topic == topic {
				st.keys[string(record.Key)] = true
			}
		}
		s.change(st, +1)
		running.Go(func() {
			select {
			case <-answered:
			case <-w.session.closed:
			}
			s.change(st, -1)
		})
	}
}

func (s *stalls) change(st stall, sign int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count.Load() == 0 {
		s.lanes, s.topics, s.eased = map[lane]int{}, map[string]topicStalls{}, make(chan struct{})
	}
	s.count.Add(int64(sign))
	s.bytes += int64(sign) * st.bytes
	for key := range st.keys {
		l := lane{st.topic, key}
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
func (s *stalls) on(topic string) (latest time.Time, stalled bool) {
	if s.count.Load() == 0 {
		return time.Time{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.topics[topic].latest, s.topics[topic].count > 0
}

func (s *stalls) wait(ctx context.Context, w *write) error {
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
func (s *stalls) holding(w *write) <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range w.records {
		if s.bytes >= s.maxBytes || s.lanes[lane{w.records[i].Topic, string(w.records[i].Key)}] > 0 {
			return s.eased
		}
	}
	return nil
}
