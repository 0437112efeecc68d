package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

// reprocessBytes bounds the events that wait to be written together. A small body may expand into many.
const reprocessBytes = 4 << 20

// reprocessing is one run of reprocess.
type reprocessing struct {
	numbers bridge.Numbers
	// provider, unless empty, stands in for each delivery's own.
	provider schemas.Provider
	// named has the only IDs to take, if any, and whether each has been met.
	named     map[string]bool
	listing   *recordPrinter
	publisher bridge.Publisher // nil in a dry run
	timeout   time.Duration
	bar       *progress

	waiting      []schemas.Batch
	origins      []origin // of the waiting batches
	waitingBytes int

	deliveries, events, unreadable, skipped int
}

// origin is what a report needs beside the batch, whose Fault is cleared for publishing.
type origin struct {
	position string
	fault    *schemas.Fault
}

func (r *reprocessing) take(ctx context.Context, stored topics.StoredDelivery) error {
	if _, isNamed := r.named[stored.ID]; isNamed {
		r.named[stored.ID] = true
	} else if len(r.named) > 0 {
		return nil
	}
	if stored.Err != nil {
		r.skipped++
		r.bar.sayf("skipped: delivery %.64s at %s: %v", stored.ID, stored.Position, stored.Err)
		return nil //nolint:nilerr // it is counted, and must not stop the rest
	}
	if r.overrides(stored.Body) {
		stored.Provider = r.provider
	}
	batch := bridge.Split(stored.Delivery, r.numbers)
	if r.publisher == nil {
		if err := r.list(batch); err != nil {
			return err
		}
	}
	r.origins = append(r.origins, origin{stored.Position, batch.Fault})
	batch.Fault, batch.Delivery.Body = nil, nil
	r.waiting = append(r.waiting, batch)
	for _, event := range batch.Events {
		r.waitingBytes += len(event.JSON)
	}
	if r.waitingBytes < reprocessBytes {
		return nil
	}
	return r.publish(ctx)
}

// overrides leaves a body of another shape alone unless it was named, since a range holds all sorts.
func (r *reprocessing) overrides(body []byte) bool {
	if r.provider == "" || len(r.named) > 0 {
		return r.provider != ""
	}
	shape := bridge.Detect(body)
	return shape == r.provider || shape == schemas.ProviderMeta && r.provider == schemas.ProviderRelay
}

func (r *reprocessing) publish(ctx context.Context) error {
	if err := r.listing.flush(ctx); err != nil {
		return err
	}
	if r.publisher != nil && len(r.waiting) > 0 {
		ctx, cancel := context.WithTimeout(ctx, r.timeout)
		defer cancel()
		if err := r.publisher.Publish(ctx, r.waiting); err != nil {
			return err
		}
	}
	for i, batch := range r.waiting {
		r.deliveries++
		r.events += len(batch.Events) - batch.LeftOut
		if cmp.Or(r.origins[i].fault, batch.Fault) != nil {
			r.unreadable++
		}
		for _, fault := range []*schemas.Fault{r.origins[i].fault, batch.Fault} {
			if fault != nil {
				r.bar.sayf("still unreadable: delivery %.64s at %s: %s: %s", batch.Delivery.ID, r.origins[i].position, fault.Reason, fault.Detail)
			}
		}
	}
	r.waiting, r.origins, r.waitingBytes = nil, nil, 0
	return nil
}

// list is a dry run's line for a delivery.
func (r *reprocessing) list(batch schemas.Batch) error {
	d, outcome := batch.Delivery, counted(len(batch.Events), "event")
	if batch.Fault != nil {
		outcome += ", still " + string(batch.Fault.Reason)
	}
	return r.listing.print([]byte(line.Escape(fmt.Sprintf("%s  %.64s  %.64s  %s", d.ReceivedAt.UTC().Format(time.RFC3339), d.ID, d.Provider, outcome))))
}

// missing gives the IDs that were named and not met.
func (r *reprocessing) missing() (ids []string) {
	for id, isMet := range r.named {
		if !isMet {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}
