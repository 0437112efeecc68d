package spool

import (
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// refusedMark starts an entry's LeftOut if the reason is not too_large.
const refusedMark = string(schemas.ReasonRefused) + ": "

// entryFor notes how the batch's records are shared out. If settings or the release change
// that before it is drained, a record may belong neither to this backlog nor to what Kafka has.
func (s *Spool) entryFor(p place, batch schemas.Batch) diskqueue.Entry {
	shares, sum := map[string]int{}, crc32.NewIEEE()
	for topic, key := range s.Kafka.Keys(batch) {
		shares[topic]++
		if p.of > 1 {
			fmt.Fprintf(sum, "%s:%s,", topic, key)
		}
	}
	// The sum catches what a count alone would miss: one record leaving as another joins.
	for _, topic := range slices.Sorted(maps.Keys(shares)) {
		fmt.Fprintf(sum, "%s=%d,", topic, shares[topic])
	}
	entry := diskqueue.Entry{Delivery: batch.Delivery, Owed: shares[p.topic], Routing: sum.Sum32()}
	switch fault := batch.Fault; {
	case fault == nil:
	case fault.Reason == schemas.ReasonTooLarge:
		entry.LeftOut = fault.Detail
	case fault.Reason == schemas.ReasonRefused:
		entry.LeftOut = refusedMark + fault.Detail
	}
	return entry
}

// split is Split for entries.
func (s *Spool) split(ctx context.Context, entries []diskqueue.Entry, enough int64) (batches []schemas.Batch, release func(), err error) {
	deliveries := make([]schemas.Delivery, len(entries))
	for i, entry := range entries {
		deliveries[i] = entry.Delivery
	}
	batches, release, err = s.Split(ctx, deliveries, enough)
	for i := range batches {
		if leftOut := entries[i].LeftOut; batches[i].Fault == nil && leftOut != "" {
			batches[i].Fault = &schemas.Fault{Reason: schemas.ReasonTooLarge, Detail: leftOut}
			if detail, isRefused := strings.CutPrefix(leftOut, refusedMark); isRefused {
				batches[i].Fault = &schemas.Fault{Reason: schemas.ReasonRefused, Detail: detail}
			}
		}
	}
	return batches, release, err
}
