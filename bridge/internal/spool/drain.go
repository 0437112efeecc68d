package spool

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
)

const (
	// CallBytes of memory for events end a call early. It is above what a file of ordinary deliveries splits into.
	CallBytes = 4 * diskqueue.SegmentBytes

	firstPause = 25 * time.Millisecond
	lastPause  = 2 * time.Second
	// A drainer asks often whether a trouble has ended, and now and then tries in spite of it.
	askEvery     = 100 * time.Millisecond
	tryAnywayIn  = 5 * time.Second
	logEvery     = time.Minute
	diskPatience = time.Minute
)

// drainer empties one queue, a file at a time. A file is one call to Kafka
// however many requests filled it, which is how the drain outruns them.
type drainer struct {
	*Spool
	place   place
	queue   *diskqueue.Queue
	log     *zap.Logger
	catchUp catchUp
	// failure is why the step being retried last failed.
	failure atomic.Pointer[error]
	// loggedAt is in Unix nanoseconds. Transfers to several backlogs may fail at once.
	loggedAt atomic.Int64

	// files have been read and not finished. unpublished is the end of their entries.
	files       []diskqueue.Head
	unpublished []diskqueue.Entry
}

// startDrainer needs the mutex held, once the spool is in use.
func (s *Spool) startDrainer(p place) *drainer {
	d := &drainer{Spool: s, place: p, queue: s.store.Queue(p.name()), log: s.Log}
	if p.topic != "" {
		d.log = d.log.With(zap.String("held_topic", p.topic))
	}
	if p.of > 1 {
		d.log = d.log.With(zap.Int("partition", p.partition))
	}
	if s.running.Err() == nil {
		s.workers.Go(d.run)
	}
	return d
}

func (d *drainer) trouble() error { return d.troubleAt(d.place) }

func (d *drainer) lastFailure() error {
	if err := d.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (d *drainer) run() {
	defer d.catchUp.end()
	for d.queue.Wait(d.running) == nil {
		d.log.Warn("deliveries are waiting in the spool")
		began := time.Now()
		deliveries, err := d.drainUntilIdle()
		if err != nil {
			return
		}
		d.log.Info("the spool has caught up", zap.Int("deliveries", deliveries), zap.Duration("took", time.Since(began)))
	}
}

// drainUntilIdle, like every step below it, retries until it succeeds. It fails only when the spool is closed.
func (d *drainer) drainUntilIdle() (deliveries int, err error) {
	for {
		if err := d.queue.Wait(d.running); err != nil {
			return deliveries, err
		}
		began := time.Now()
		n, err := d.drainFile()
		if err != nil {
			return deliveries, err
		}
		deliveries += n
		if d.queue.Idle() {
			d.catchUp.end()
			return deliveries, nil
		}
		// If Kafka is too slow for the direct path, holding requests back would gain nothing.
		if size, _ := d.queue.Size(); size <= catchUpBytes && time.Since(began) < d.After {
			d.catchUp.begin(d.After)
		}
	}
}

func (d *drainer) drainFile() (deliveries int, err error) {
	if len(d.files) == 0 {
		d.awaitHealth() // what arrives meanwhile shares the file
		if err := d.retry(d.readFile); err != nil {
			return 0, err
		}
	}
	head := d.files[0]
	for len(d.unpublished) > entriesOf(d.files[1:]) {
		if err := d.publishSome(); err != nil {
			return 0, err
		}
	}
	if err := d.queue.Finish(head); err != nil {
		// The whole disk is away, so what could not be read of the file may yet be.
		d.files, d.unpublished = nil, nil
		d.noteFailure(err)
		d.sleep(lastPause)
		return 0, d.running.Err()
	}
	if head.Damage != "" {
		d.log.Error("a spool file is damaged: its sound entries are published, and it is set aside",
			zap.String("damage", head.Damage), zap.Int("sound_entries", len(head.Entries)), zap.String("file", head.Aside))
	}
	if d.files = slices.Delete(d.files, 0, 1); len(d.files) == 0 {
		d.unpublished = nil
	}
	return len(head.Entries), nil
}

func entriesOf(files []diskqueue.Head) (n int) {
	for _, file := range files {
		n += len(file.Entries)
	}
	return n
}

func (d *drainer) readFile(ctx context.Context) error {
	head, err := d.queue.Head(ctx, d.files...)
	if err == nil {
		d.files, d.unpublished = append(d.files, head), append(d.unpublished, head.Entries...)
	}
	return err
}

// retry gives each try diskPatience.
func (d *drainer) retry(step func(context.Context) error) error {
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		ctx, cancel := context.WithTimeout(d.running, diskPatience)
		err := step(ctx)
		cancel()
		if err == nil {
			d.failure.Store(nil)
			return nil
		}
		if d.running.Err() != nil {
			return d.running.Err()
		}
		d.noteFailure(err)
		if !d.awaitHealth() {
			d.sleep(pause)
		}
	}
}

// awaitHealth reports whether there was a trouble to wait for.
func (d *drainer) awaitHealth() (hasWaited bool) {
	for began := time.Now(); d.running.Err() == nil && time.Since(began) < tryAnywayIn; hasWaited = true {
		err := d.trouble()
		if err == nil {
			break
		}
		d.noteFailure(err)
		d.sleep(askEvery)
	}
	return hasWaited
}

func (d *drainer) noteFailure(err error) {
	d.failure.Store(&err)
	d.catchUp.end()
	if last, now := d.loggedAt.Load(), time.Now().UnixNano(); time.Duration(now-last) >= logEvery && d.loggedAt.CompareAndSwap(last, now) {
		d.log.Warn("the spool cannot drain yet, and keeps trying", zap.Error(err))
	}
}

func (d *drainer) sleep(pause time.Duration) {
	select {
	case <-time.After(pause):
	case <-d.running.Done():
	}
}
