package spool

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// backlogs are those of one topic. The spool's mutex guards them.
type backlogs struct {
	drainers map[place]*drainer
	// joining counts the requests that are on their way into backlogs with this count of partitions.
	// It must not change before they are there, or one key could be in two backlogs.
	joining, count int
}

// backlogsOf needs the mutex held.
func (s *Spool) backlogsOf(topic string) *backlogs {
	b := s.topics[topic]
	if b == nil {
		b = &backlogs{drainers: map[place]*drainer{}}
		s.topics[topic] = b
	}
	return b
}

// backlogAt starts the backlog's drainer unless it runs already.
func (s *Spool) backlogAt(p place) *drainer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.drainerOf(p)
}

// drainerOf is backlogAt with the mutex held.
func (s *Spool) drainerOf(p place) *drainer {
	b := s.backlogsOf(p.topic)
	if b.drainers[p] == nil {
		b.drainers[p] = s.startDrainer(p)
	}
	return b.drainers[p]
}

// adoptBacklogs drains those that this process has not made. No drainer sees only some of them.
func (s *Spool) adoptBacklogs() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range s.store.Held() {
		s.drainerOf(placeNamed(name))
	}
}

func (s *Spool) isHeld(p place) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := s.backlogsOf(p.topic).drainers[p]
	return d != nil && !d.queue.Empty()
}

// countOf gives the count of partitions by which the topic's records are shared out to backlogs now.
//
// The backlog of a whole topic comes before those of its partitions, as the main queue comes
// before all. So it is looked at first, and takes every record while it holds any.
func (s *Spool) countOf(topic, past string) (count int, isWholeHeld bool) {
	if topic != past && s.isHeld(place{topic, 0, 1}) {
		return 1, true
	}
	return s.join(topic, 0), false
}

// join gives the count for the backlogs of partitions, and changes the number of requests that rely on it.
func (s *Spool) join(topic string, requests int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.backlogsOf(topic)
	if b.joining == 0 || b.count == 1 {
		if b.count = b.countInUse(); b.count == 0 {
			b.count = max(s.Kafka.Partitions(topic), 1)
		}
	}
	b.joining += requests
	return b.count
}

// countInUse is that of the partition's backlog written last, or 0 if all are idle. Those with another count
// hold only what Kafka has already: a power cut has undone their deletion. A record that joined them would overtake the rest.
func (b *backlogs) countInUse() (count int) {
	var newest int64
	for p, d := range b.drainers {
		if stamp := d.queue.Newest(); p.of > 1 && stamp > newest {
			newest, count = stamp, p.of
		}
	}
	return count
}

// divert lists the places whose records must go to their backlogs: those that are held, and perhaps those in trouble.
// past is the topic whose whole backlog the batches come from, or "".
func (s *Spool) divert(batches []schemas.Batch, past string, ifTroubled bool) (diverted []place) {
	var (
		last        place
		lastKey     []byte
		isWholeHeld bool
		seen        []place
	)
	for _, batch := range batches {
		for topic, key := range s.Kafka.Keys(batch) {
			if topic != last.topic {
				last.topic = topic
				last.of, isWholeHeld = s.countOf(topic, past)
			} else if bytes.Equal(key, lastKey) {
				continue
			}
			if last.partition, lastKey = s.Kafka.PartitionOf(key, last.of), key; slices.Contains(seen, last) {
				continue
			}
			if seen = append(seen, last); isWholeHeld || s.isHeld(last) || ifTroubled && s.troubleAt(last) != nil {
				diverted = append(diverted, last)
			}
		}
	}
	return diverted
}

// publishExcept publishes all records but those that the filter picks, and gives those of the rest that Kafka lacks.
// It fails if there is no telling which they are.
func (s *Spool) publishExcept(ctx context.Context, batches []schemas.Batch, isExcepted filter) (filter, error) {
	if isExcepted == nil {
		return s.lacksOf(s.Kafka.Publish(ctx, batches), batches) // PublishKeys would bypass de-duplication
	}
	return s.lacksOf(s.Kafka.PublishKeys(ctx, batches, isExcepted.not()), batches)
}

// lacksOf reads a bridge.PartialError. It trusts one only if each topic that it names has a record of the batches to keep.
func (s *Spool) lacksOf(err error, batches []schemas.Batch) (filter, error) {
	var partial interface{ RefusedTopics() []string }
	if !errors.As(err, &partial) {
		return nil, err
	}
	named := partial.RefusedTopics()
	unmatched := slices.Clone(named)
	lacks := func(topic string, _ []byte) bool { return slices.Contains(named, topic) }
	if byKey, ok := partial.(interface{ Lacks(string, []byte) bool }); ok {
		lacks = byKey.Lacks
	}
	for _, batch := range batches {
		for topic, key := range s.Kafka.Keys(batch) {
			if i := slices.Index(unmatched, topic); i >= 0 && lacks(topic, key) {
				unmatched = slices.Delete(unmatched, i, i+1)
			}
		}
	}
	if len(named) == 0 || len(unmatched) > 0 {
		return nil, err
	}
	return lacks, nil
}

// hold has write add each delivery to the backlog of every record of it that the filter picks. past is as for divert.
func (s *Spool) hold(batches []schemas.Batch, picks filter, past string, write func(*drainer, []diskqueue.Entry) error) error {
	if picks == nil {
		return nil
	}
	counts := map[string]int{}
	defer func() {
		for topic := range counts {
			s.join(topic, -1)
		}
	}()
	owed := map[place][]diskqueue.Entry{}
	for _, batch := range batches {
		entered := map[place]bool{}
		for topic, key := range s.Kafka.Keys(batch) {
			if !picks(topic, key) {
				continue
			}
			if counts[topic] == 0 {
				s.join(topic, +1)
				counts[topic], _ = s.countOf(topic, past)
			}
			if p := (place{topic, s.Kafka.PartitionOf(key, counts[topic]), counts[topic]}); !entered[p] {
				entered[p], owed[p] = true, append(owed[p], s.entryFor(p, batch))
			}
		}
	}
	// All at once, or the fsyncs of many partitions would add up while healthy keys wait behind them.
	results := make(chan error, len(owed))
	for p, entries := range owed {
		go func() { results <- write(s.backlogAt(p), entries) }()
	}
	var errs []error
	for range owed {
		errs = append(errs, <-results)
	}
	return errors.Join(errs...)
}
