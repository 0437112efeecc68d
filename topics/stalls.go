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

	count atomic.Int64
	mu    sync.Mutex
	lanes map[lane]int
	bytes int64
	since time.Time
	// eased is closed, and replaced, when a stall ends.
	eased chan struct{}
}

type lane struct{ topic, key string }

// add watches the write until it is answered.
func (s *stalls) add(w *write, running *sync.WaitGroup) {
	lanes, bytes := map[lane]bool{}, int64(0)
	for i := range w.records {
		lanes[lane{w.records[i].Topic, string(w.records[i].Key)}] = true
		bytes += int64(recordSize(&w.records[i]))
	}
	s.change(lanes, bytes, +1)
	running.Go(func() {
		select {
		case <-w.done:
		case <-w.session.closed:
		}
		s.change(lanes, bytes, -1)
	})
}

func (s *stalls) change(lanes map[lane]bool, bytes int64, sign int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count.Load() == 0 {
		s.lanes, s.eased, s.since = map[lane]int{}, make(chan struct{}), time.Now()
	}
	s.count.Add(int64(sign))
	s.bytes += int64(sign) * bytes
	for l := range lanes {
		if s.lanes[l] += sign; s.lanes[l] == 0 {
			delete(s.lanes, l)
		}
	}
	if sign < 0 {
		close(s.eased)
		s.eased = make(chan struct{})
	}
}

// began says since when there has been a stalled write.
func (s *stalls) began() (since time.Time, stalled bool) {
	if s.count.Load() == 0 {
		return time.Time{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.since, true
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
