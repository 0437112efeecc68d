package spool

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// publishSome passes on the first of the unpublished entries: to Kafka, or to the backlogs of what that cannot take.
func (d *drainer) publishSome() error {
	publish := d.publishFromBacklog
	if d.place.topic == "" {
		publish = d.publishFromMain
	}
	n, err := publish()
	d.unpublished = d.unpublished[n:]
	return err
}

func (d *drainer) publishFromMain() (entries int, err error) {
	batches := d.splitEntries(d.unpublished, CallBytes)
	return len(batches), d.shareOut(batches, nil)
}

// shareOut publishes the records of all places but some, or moves them to their backlogs.
func (d *drainer) shareOut(batches []schemas.Batch, except []place) error {
	var diverted []place
	var lacks filter
	err := d.retry(d.DrainTimeout, func(ctx context.Context) (err error) {
		diverted = d.divert(batches, true)
		if err := d.Kafka.Trouble("", wholeTopic); err != nil {
			return err
		}
		if lacks, err = d.publishExcept(ctx, batches, slices.Concat(diverted, except)); lacks != nil {
			return d.Kafka.Trouble("", wholeTopic) // in an outage they may as well stay where they are
		}
		return err
	})
	if err != nil {
		return err
	}
	isDiverted, isExcepted := d.within(diverted), d.within(except)
	return d.hold(batches, func(topic string, key []byte) bool {
		return !isExcepted(topic, key) && (isDiverted(topic, key) || lacks != nil && lacks(topic, key))
	}, d.transfer)
}

// transfer publishes the entries itself if it may, since the disk may have no room for them until they are gone.
func (d *drainer) transfer(backlog *drainer, entries []diskqueue.Entry) error {
	return d.retry(diskPatience, func(ctx context.Context) error {
		err := backlog.queue.Transfer(ctx, entries)
		if err == nil || !backlog.queue.Empty() || backlog.trouble() != nil {
			return err
		}
		batches := d.splitEntries(entries, math.MaxInt)
		if kafkaErr := d.Kafka.PublishKeys(ctx, batches, d.within([]place{backlog.place})); kafkaErr != nil {
			return errors.Join(err, kafkaErr)
		}
		return nil
	})
}

func (d *drainer) publishFromBacklog() (entries int, err error) {
	var batches []schemas.Batch
	var lacks filter
	isOwn, tries := d.within([]place{d.place}), 0
	err = d.retry(diskPatience, func(ctx context.Context) error {
		tries++
		batches = d.splitEntries(d.unpublished, d.callBytes(ctx, tries))
		if err := d.followRerouted(batches); err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(d.running, d.DrainTimeout)
		defer cancel()
		failure := d.Kafka.PublishKeys(ctx, batches, isOwn)
		if lacks, err = d.lacksOf(failure, batches); err != nil || lacks != nil && d.picksAny(batches, isOwn, lacks) {
			return failure
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	// All that can be lacking are the dead letters of events that were left out.
	return len(batches), d.hold(batches, lacks, d.transfer)
}

// callBytes reads ahead on each retry, and makes every second reach further. Kafka leaves out a record
// that it refuses only once the topic has taken another, and the only others may be those behind it.
func (d *drainer) callBytes(ctx context.Context, try int) int {
	size := 0
	for _, entry := range d.unpublished {
		size += len(entry.Delivery.Body)
	}
	if _, files := d.queue.Size(); try > 1 && files > len(d.files) && size < 2*CallBytes && d.trouble() == nil {
		_ = d.readFile(ctx) // it is tried again in its turn
	}
	if try%2 == 1 {
		return CallBytes
	}
	return 2 * CallBytes
}

// picksAny reports whether a record is picked by both filters.
func (d *drainer) picksAny(batches []schemas.Batch, a, b filter) bool {
	for _, batch := range batches {
		for topic, key := range d.Kafka.Keys(batch) {
			if a(topic, key) && b(topic, key) {
				return true
			}
		}
	}
	return false
}

// followRerouted passes on all other records of the entries that are no longer shared out as they were.
func (d *drainer) followRerouted(batches []schemas.Batch) error {
	var rerouted []schemas.Batch
	for i, batch := range batches {
		if entry, now := d.unpublished[i], d.entryFor(d.place, batch); entry.Owed != now.Owed || entry.Routing != now.Routing {
			rerouted, d.unpublished[i] = append(rerouted, batch), now
		}
	}
	if len(rerouted) == 0 {
		return nil
	}
	return d.shareOut(rerouted, []place{d.place})
}
