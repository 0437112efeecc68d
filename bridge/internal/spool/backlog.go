package bridge

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// A topic that Kafka refuses gets a lane: a queue of its own, so that it holds up no other.
// The topic is held for as long as its lane has entries, and all that is bound for it joins the lane.

// debts are, by topic, the entries that must go into its lane before their deliveries are durable.
type debts map[string][]diskqueue.Entry

func topicsRefusedBy(err error) []string {
	var refusal interface{ RefusedTopics() []string }
	if errors.As(err, &refusal) {
		return refusal.RefusedTopics()
	}
	return nil
}

// heldTopicsOf lists the held topics that the batches have records for.
func (s *Spool) heldTopicsOf(batches []schemas.Batch) []string {
	held := s.store.Held()
	if len(held) == 0 {
		return nil
	}
	owed := s.debtsTo(held, batches)
	return slices.DeleteFunc(held, func(topic string) bool { return owed[topic] == nil })
}

func (s *Spool) debtsTo(topics []string, batches []schemas.Batch) debts {
	if len(topics) == 0 {
		return nil
	}
	owed := debts{}
	for _, batch := range batches {
		shares := s.next.Shares(batch)
		entry := diskqueue.Entry{Delivery: batch.Delivery, Routing: routingOf(shares)}
		if batch.Fault != nil && batch.Fault.Reason == schemas.ReasonTooLarge {
			entry.Oversize = batch.Fault.Detail
		}
		for topic, records := range shares {
			if records > 0 && slices.Contains(topics, topic) {
				entry.Owed = records
				owed[topic] = append(owed[topic], entry)
			}
		}
	}
	return owed
}

// publishUnheld publishes to every topic that is neither held nor refused, and returns what those are owed.
func (s *Spool) publishUnheld(ctx context.Context, batches []schemas.Batch) (debts, error) {
	held := s.heldTopicsOf(batches)
	return s.settle(batches, held, s.publishExcept(ctx, batches, held))
}

func (s *Spool) publishExcept(ctx context.Context, batches []schemas.Batch, skipped []string) error {
	if len(skipped) == 0 {
		return s.next.Publish(ctx, batches) // PublishOnly would bypass de-duplication
	}
	return s.next.PublishOnly(ctx, batches, func(topic string) bool { return !slices.Contains(skipped, topic) })
}

// settle turns the outcome of publishing to all but the skipped topics into debts.
func (s *Spool) settle(batches []schemas.Batch, skipped []string, err error) (debts, error) {
	refused := topicsRefusedBy(err)
	if err != nil && len(refused) == 0 {
		return nil, err
	}
	owed := s.debtsTo(slices.Concat(skipped, refused), batches)
	for _, topic := range refused {
		if owed[topic] == nil {
			return nil, err // something was refused, and no lane would make up for it
		}
	}
	return owed, nil
}

// hold pays the debts of a request.
func (s *Spool) hold(ctx context.Context, owed debts) error {
	for topic, entries := range owed {
		if err := s.drainerOf(topic).queue.Append(ctx, entries); err != nil {
			return fmt.Errorf("topic %s is held back, and its records are not on disk: %w", topic, err)
		}
	}
	return nil
}

// publishToLaneTopic fails while the topic is refused. The debts are dead letters, of events that proved too large.
func (s *Spool) publishToLaneTopic(ctx context.Context, topic string, batches []schemas.Batch) (debts, error) {
	err := s.next.PublishOnly(ctx, batches, func(t string) bool { return t == topic })
	if slices.Contains(topicsRefusedBy(err), topic) {
		return nil, err
	}
	return s.settle(batches, nil, err)
}

// publishBesideLane publishes all but a lane's own share.
func (s *Spool) publishBesideLane(ctx context.Context, topic string, batches []schemas.Batch) (debts, error) {
	skipped := append(s.heldTopicsOf(batches), topic)
	owed, err := s.settle(batches, skipped, s.publishExcept(ctx, batches, skipped))
	delete(owed, topic)
	return owed, err
}

// rerouted picks the batches whose records are no longer shared out as they were. The settings or
// the release have changed, so some of those that were held back may now belong to other topics.
func (s *Spool) rerouted(topic string, entries []diskqueue.Entry, batches []schemas.Batch) []schemas.Batch {
	var changed []schemas.Batch
	for i, batch := range batches {
		entry, shares := entries[i], s.next.Shares(batch)
		if entry.Owed != shares[topic] || entry.Routing != routingOf(shares) {
			changed = append(changed, batch)
		}
	}
	return changed
}

// routingOf catches what a count alone would miss: one record leaving a topic as another joins it.
func routingOf(shares map[string]int) uint32 {
	sum := crc32.NewIEEE()
	for _, topic := range slices.Sorted(maps.Keys(shares)) {
		fmt.Fprintf(sum, "%s=%d,", topic, shares[topic])
	}
	return sum.Sum32()
}
