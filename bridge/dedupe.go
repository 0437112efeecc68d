package bridge

import (
	"context"
	"encoding/hex"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/wabridge/wabridge/schemas"
)

// Deduplicate drops from Publish the events that next has acknowledged lately. An id is remembered for between one
// and two windows, or for less if more than half of maxIDs arrive in one. Dead letters and raw records are never dropped,
// nor is anything given to PublishOnly or PublishKeys. With a window or maxIDs of 0 it returns next. metrics may be nil.
//
// Put it behind a [Spool], not in front: the spool stores deliveries and splits them again.
func Deduplicate(next TopicPublisher, window time.Duration, maxIDs int, metrics prometheus.Registerer) TopicPublisher {
	if window <= 0 || maxIDs <= 0 {
		return next
	}
	d := &deduplicator{
		TopicPublisher: next,
		seen:           seenIDs{window: window, perGeneration: max(1, maxIDs/2), began: time.Now(), young: idSet{}},
		dropped: promauto.With(metrics).NewCounter(prometheus.CounterOpts{
			Name: "wabridge_duplicates_dropped_total",
			Help: "Events left out because Kafka already had their id.",
		}),
	}
	if byPartition, ok := next.(PartitionPublisher); ok {
		return partitionDeduplicator{byPartition, d}
	}
	return d
}

// partitionDeduplicator keeps the methods of a [PartitionPublisher] in sight.
type partitionDeduplicator struct {
	PartitionPublisher
	deduplicator *deduplicator
}

func (p partitionDeduplicator) Publish(ctx context.Context, batches []schemas.Batch) error {
	return p.deduplicator.Publish(ctx, batches)
}

type deduplicator struct {
	TopicPublisher
	dropped prometheus.Counter

	mu   sync.Mutex
	seen seenIDs
}

// Publish lets two calls that overlap both write an id: either may yet fail, so neither can count on the other.
func (d *deduplicator) Publish(ctx context.Context, batches []schemas.Batch) error {
	fresh, dropped := d.withoutRepeats(batches)
	err := d.TopicPublisher.Publish(ctx, fresh)
	if err == nil {
		d.remember(fresh)
		d.dropped.Add(float64(dropped))
	}
	for i := range batches {
		batches[i].Fault, batches[i].LeftOut = fresh[i].Fault, fresh[i].LeftOut
	}
	return err
}

func (d *deduplicator) withoutRepeats(batches []schemas.Batch) (fresh []schemas.Batch, dropped int) {
	fresh = slices.Clone(batches)
	inCall := idSet{}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.seen.age(time.Now())
	for i, batch := range batches {
		fresh[i].Events = slices.DeleteFunc(slices.Clone(batch.Events), func(event schemas.EncodedEvent) bool {
			id, ok := parseEventID(event.ID)
			if !ok {
				return false
			}
			repeat := inCall.has(id) || d.seen.has(id)
			inCall[id] = struct{}{}
			return repeat
		})
		dropped += len(batch.Events) - len(fresh[i].Events)
	}
	return fresh, dropped
}

func (d *deduplicator) remember(published []schemas.Batch) {
	now := time.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.seen.age(now)
	for _, batch := range published {
		if batch.LeftOut > 0 {
			continue // there is no telling which of its events were written
		}
		for _, event := range batch.Events {
			if id, ok := parseEventID(event.ID); ok {
				d.seen.add(id, now)
			}
		}
	}
}

type eventID [16]byte

func parseEventID(text []byte) (id eventID, ok bool) {
	if len(text) != hex.EncodedLen(len(id)) {
		return id, false
	}
	_, err := hex.Decode(id[:], text)
	return id, err == nil
}

type idSet map[eventID]struct{}

func (s idSet) has(id eventID) bool {
	_, ok := s[id]
	return ok
}

// seenIDs forgets a generation at a time, which needs no time and no list node for each id.
type seenIDs struct {
	window        time.Duration
	perGeneration int
	young, old    idSet
	began         time.Time // of young
}

func (s *seenIDs) has(id eventID) bool { return s.young.has(id) || s.old.has(id) }

func (s *seenIDs) add(id eventID, now time.Time) {
	if len(s.young) >= s.perGeneration {
		s.young, s.old, s.began = idSet{}, s.young, now
	}
	s.young[id] = struct{}{}
}

func (s *seenIDs) age(now time.Time) {
	switch windows := now.Sub(s.began) / s.window; {
	case windows >= 2:
		s.young, s.old, s.began = idSet{}, nil, now
	case windows == 1:
		s.young, s.old, s.began = idSet{}, s.young, s.began.Add(s.window)
	}
}
