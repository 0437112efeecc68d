package bridge

import (
	"context"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

const (
	// drainCallBytes of events end a call early. It is above what a file of ordinary deliveries splits into.
	drainCallBytes = 4 * diskqueue.SegmentBytes
	// drainTimeout is generous because an attempt that is given up may still be written, and then the next repeats it.
	drainTimeout    = time.Minute
	drainFirstPause = 25 * time.Millisecond
	drainLastPause  = 2 * time.Second
	drainLogEvery   = time.Minute
)

// drainer empties one queue, a file at a time. A file is one round trip
// to Kafka however many requests filled it, which is how the drain outruns them.
type drainer struct {
	spool *Spool
	// topic is "" for the main queue.
	topic    string
	queue    *diskqueue.Queue
	log      *zap.Logger
	handover handover
	// failure is why the step being retried last failed.
	failure atomic.Pointer[error]
}

// drainerOf starts the queue's drainer unless it runs already.
func (s *Spool) drainerOf(topic string) *drainer {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := s.drainers[topic]
	if d == nil {
		d = &drainer{spool: s, topic: topic, queue: s.store.Queue(topic), log: s.log}
		if topic != "" {
			d.log = s.log.With(zap.String("held_topic", topic))
		}
		s.drainers[topic] = d
		if s.running.Err() == nil {
			s.workers.Go(func() { d.run(s.running) })
		}
	}
	return d
}

func (d *drainer) run(ctx context.Context) {
	defer d.handover.end()
	for d.queue.Wait(ctx) == nil {
		d.log.Warn("deliveries are waiting in the spool")
		began := time.Now()
		deliveries, err := d.drainUntilIdle(ctx)
		if err != nil {
			return
		}
		d.log.Info("the spool has caught up", zap.Int("deliveries", deliveries), zap.Duration("took", time.Since(began)))
	}
}

// drainUntilIdle, like every step below it, retries until it succeeds. It fails only when ctx ends.
func (d *drainer) drainUntilIdle(ctx context.Context) (deliveries int, err error) {
	for {
		if err := d.queue.Wait(ctx); err != nil {
			return deliveries, err
		}
		began := time.Now()
		n, err := d.drainFile(ctx)
		if err != nil {
			return deliveries, err
		}
		deliveries += n
		backlog, idle := d.queue.Backlog()
		if idle {
			d.handover.end()
			return deliveries, nil
		}
		// If Kafka is too slow for the direct path, holding requests back would gain nothing.
		if backlog <= handoverBytes && time.Since(began) < d.spool.after {
			d.handover.begin(d.spool.after)
		}
	}
}

func (d *drainer) drainFile(ctx context.Context) (deliveries int, err error) {
	err = d.retry(ctx, func(ctx context.Context) error {
		head, err := d.queue.Head(ctx)
		if err != nil {
			return err
		}
		deliveries = len(head.Entries)
		// Not this attempt's deadline: the steps of publishing are retried one by one, so that none is repeated for another's failure.
		if err := d.publishEntries(d.spool.running, head.Entries); err != nil {
			return err
		}
		if head.Damage != "" {
			d.log.Error("a spool file is damaged: its sound entries are published, and it is set aside",
				zap.String("damage", head.Damage), zap.Int("sound_entries", deliveries), zap.String("file", head.Aside))
		}
		return d.queue.Finish(head)
	})
	return deliveries, err
}

func (d *drainer) publishEntries(ctx context.Context, entries []diskqueue.Entry) error {
	for len(entries) > 0 {
		batches := splitEntries(entries, d.spool.numbers())
		if err := d.publishBatches(ctx, entries, batches); err != nil {
			return err
		}
		entries = entries[len(batches):]
	}
	return nil
}

// splitEntries splits as many of the first entries as one call should carry, and at least one.
func splitEntries(entries []diskqueue.Entry, numbers Numbers) []schemas.Batch {
	batches := make([]schemas.Batch, 0, len(entries))
	size := 0
	for _, entry := range entries {
		batch := Split(entry.Delivery, numbers)
		if batch.Fault == nil && entry.Oversize != "" {
			batch.Fault = &schemas.Fault{Reason: schemas.ReasonTooLarge, Detail: entry.Oversize}
		}
		batches = append(batches, batch)
		for _, event := range batch.Events {
			size += len(event.JSON)
		}
		if size >= drainCallBytes {
			break
		}
	}
	return batches
}

func (d *drainer) publishBatches(ctx context.Context, entries []diskqueue.Entry, batches []schemas.Batch) error {
	s := d.spool
	if d.topic == "" {
		return d.pass(ctx, func(ctx context.Context) (debts, error) { return s.publishUnheld(ctx, batches) })
	}
	if changed := s.rerouted(d.topic, entries, batches); len(changed) > 0 {
		err := d.pass(ctx, func(ctx context.Context) (debts, error) { return s.publishBesideLane(ctx, d.topic, changed) })
		if err != nil {
			return err
		}
	}
	return d.pass(ctx, func(ctx context.Context) (debts, error) { return s.publishToLaneTopic(ctx, d.topic, batches) })
}

// pass publishes, then moves what is still owed into lanes.
func (d *drainer) pass(ctx context.Context, publish func(context.Context) (debts, error)) error {
	var owed debts
	err := d.retry(ctx, func(ctx context.Context) (err error) {
		owed, err = publish(ctx)
		return err
	})
	if err != nil {
		return err
	}
	for topic, entries := range owed {
		lane := d.spool.drainerOf(topic).queue
		if err := d.retry(ctx, func(ctx context.Context) error { return lane.Transfer(ctx, entries) }); err != nil {
			return err
		}
	}
	return nil
}

func (d *drainer) retry(ctx context.Context, step func(context.Context) error) error {
	var logged time.Time
	for pause := drainFirstPause; ; pause = min(2*pause, drainLastPause) {
		attempt, cancel := context.WithTimeout(ctx, drainTimeout)
		err := step(attempt)
		cancel()
		if err == nil {
			d.failure.Store(nil)
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		d.failure.Store(&err)
		d.handover.end()
		if time.Since(logged) >= drainLogEvery {
			logged = time.Now()
			d.log.Warn("the spool cannot drain yet, and keeps trying", zap.Error(err))
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
