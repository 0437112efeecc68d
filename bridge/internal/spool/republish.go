package spool

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// eventsInTime is how many events DrainTimeout is meant for. More get longer, or a large call would never end.
const eventsInTime = 10_000

// publishSome passes on the first of the unpublished entries: to Kafka, or to the backlogs of what that cannot take.
// Each try splits them anew, so that no memory is held while it waits for the next.
func (d *drainer) publishSome() error {
	tries := 0
	return d.retry(func(ctx context.Context) error {
		tries++
		entries, enough := d.reach(ctx, tries)
		batches, release, err := d.split(ctx, entries, enough)
		if err != nil {
			return err
		}
		defer release()
		if err := d.publish(batches); err != nil {
			return err
		}
		d.unpublished = d.unpublished[len(batches):]
		return nil
	})
}

// reach gives the rest of the oldest file and, for a backlog on every second try, some of what follows. Kafka leaves out
// a record that it refuses only once the topic has taken another, and the only others may be those behind it.
func (d *drainer) reach(ctx context.Context, try int) (entries []diskqueue.Entry, enough int64) {
	oldest := len(d.unpublished) - entriesOf(d.files[1:])
	if try%2 == 1 || d.place.topic == "" {
		return d.unpublished[:oldest], CallBytes
	}
	ahead := 0
	for _, entry := range d.unpublished[oldest:] {
		ahead += len(entry.Delivery.Body)
	}
	if _, files := d.queue.Size(); files > len(d.files) && ahead < diskqueue.SegmentBytes {
		_ = d.readFile(ctx) // it is tried again in its turn
	}
	return d.unpublished, 2 * CallBytes
}

func (d *drainer) publish(batches []schemas.Batch) error {
	if d.place.topic == "" {
		return d.shareOut(batches, nil, "")
	}
	own := d.within(d.place)
	if err := d.followRerouted(batches, own); err != nil {
		return err
	}
	if d.place.of == 1 {
		// Once the topic's partitions are known, one of them must not hold up the others.
		count := d.join(d.place.topic, +1)
		defer d.join(d.place.topic, -1)
		if count > 1 {
			return d.shareOut(batches, own.not(), d.place.topic)
		}
	}
	ctx, cancel := d.callContext(batches)
	defer cancel()
	failure := d.Kafka.PublishKeys(ctx, batches, own)
	lacks, err := d.lacksOf(failure, batches)
	if err != nil || d.picksAny(batches, lacks.and(own)) {
		return failure
	}
	// All that can be lacking are the dead letters of events that were left out.
	return d.transfer(batches, lacks, "")
}

func (d *drainer) callContext(batches []schemas.Batch) (context.Context, context.CancelFunc) {
	events := 0
	for _, batch := range batches {
		events += len(batch.Events)
	}
	return context.WithTimeout(d.running, d.DrainTimeout*time.Duration(1+events/eventsInTime))
}

// shareOut publishes all records but some, or moves them to their backlogs. past is as for divert.
func (d *drainer) shareOut(batches []schemas.Batch, except filter, past string) error {
	diverted := d.within(d.divert(batches, past, true)...).and(except.not())
	if err := d.Kafka.Trouble("", wholeTopic); err != nil {
		return err
	}
	ctx, cancel := d.callContext(batches)
	defer cancel()
	lacks, err := d.publishExcept(ctx, batches, diverted.or(except))
	if lacks != nil {
		err = d.Kafka.Trouble("", wholeTopic) // in an outage they may as well stay where they are
	}
	if err != nil {
		return err
	}
	return d.transfer(batches, diverted.or(lacks), past)
}

// transfer moves the picked records to their backlogs, and fails only when the spool is closed.
// It publishes them itself if it may, since the disk may have no room for them until they are gone.
func (d *drainer) transfer(batches []schemas.Batch, picks filter, past string) error {
	return d.hold(batches, picks, past, func(backlog *drainer, entries []diskqueue.Entry) error {
		mine := picks.and(d.within(backlog.place))
		return d.retry(func(ctx context.Context) error {
			err := backlog.queue.Transfer(ctx, entries)
			if err == nil || d.picksAny(batches, d.within(d.divert(batches, past, true)...).and(mine)) {
				return err
			}
			if kafkaErr := d.Kafka.PublishKeys(ctx, slices.Clone(batches), mine); kafkaErr != nil {
				return errors.Join(err, kafkaErr)
			}
			return nil
		})
	})
}

func (d *drainer) picksAny(batches []schemas.Batch, f filter) bool {
	for _, batch := range batches {
		for topic, key := range d.Kafka.Keys(batch) {
			if f.picks(topic, key) {
				return true
			}
		}
	}
	return false
}

// followRerouted passes on all other records of the entries that are no longer shared out as they were.
func (d *drainer) followRerouted(batches []schemas.Batch, own filter) error {
	var rerouted []schemas.Batch
	updated := map[int]diskqueue.Entry{}
	for i, batch := range batches {
		if entry, now := d.unpublished[i], d.entryFor(d.place, batch); entry.Owed != now.Owed || entry.Routing != now.Routing {
			rerouted, updated[i] = append(rerouted, batch), now
		}
	}
	if len(rerouted) == 0 {
		return nil
	}
	if err := d.shareOut(rerouted, own, ""); err != nil {
		return err
	}
	for i, entry := range updated {
		d.unpublished[i] = entry
	}
	return nil
}
