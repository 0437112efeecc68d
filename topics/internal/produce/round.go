package produce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// The records in flight may take a quarter of MaxBufferedBytes, since their headers and requests take as much again. One round may take
	// a quarter of that, and always minRoundBytes: stalled partitions must not stop the healthy ones.
	inFlightShare, roundShare = 4, 16
	minRoundBytes             = 64 << 10
	// maxRecycledBytes keeps the memory of a rare large round out of the pool.
	maxRecycledBytes = 5 << 20
)

// round is the records that a partition has in flight. It owns their memory.
type round struct {
	writer    *topicWriter
	partition *partition
	client    *client
	records   []sentRecord
	arena
	size int
	// refusal is the broker's last error, with its message.
	refusal error

	// These belong to kgo's promises, which run one at a time.
	promise                func(*kgo.Record, error)
	answered, acknowledged int
	err                    error
}

// sentRecord is the record of a write's item.
type sentRecord struct {
	record
	write *write
	index int
}

var rounds sync.Pool

func newRound(t *topicWriter, p *partition, c *client) *round {
	r, _ := rounds.Get().(*round)
	if r == nil {
		r = new(round)
		r.promise = r.answer
	}
	r.writer, r.partition, r.client = t, p, c
	return r
}

// recycle is only for a round of which the client holds nothing.
func (r *round) recycle() {
	if cap(r.bytes) <= maxRecycledBytes {
		clear(r.records)
		clear(r.headers)
		r.reset()
		*r = round{records: r.records[:0], arena: r.arena, promise: r.promise}
		rounds.Put(r)
	}
}

// sendRound hands the head of a partition's queue to the client, unless it must wait. Like all
// of this file but answer, it needs the writer's mutex held.
func (t *topicWriter) sendRound(p *partition) (isSent bool) {
	if p.round != nil || !p.isDue || len(p.queue) == 0 {
		return false
	}
	c, err := t.currentClient()
	if err != nil {
		for len(p.queue) > 0 {
			p.end(p.queue[0], err)
		}
		return false
	}
	r := newRound(t, p, c)
	r.gather()
	p.isDue = slices.ContainsFunc(p.queue, (*write).hasUntried)
	if len(r.records) == 0 {
		r.recycle()
		t.endTriedWrites(p)
		return false
	}
	now := time.Now()
	p.round, t.lastUsed = r, now
	c.rounds++
	t.inFlightBytes.Add(int64(r.size))
	t.health.Sent(p.at, now)
	for i := range r.records {
		record := &r.records[i].Record
		record.Partition = p.at.Partition
		// No context: cancelling one record would fail its neighbours too.
		c.Produce(context.Background(), record, r.promise)
	}
	return true
}

// gather makes records of the first items of the queue.
func (r *round) gather() {
	t, p := r.writer, r.partition
	most := cmp.Or(p.window, math.MaxInt)
	if !r.client.isWarm {
		most = 1
	}
	budget := t.config.MaxBufferedBytes
	room := int(max(min(budget/inFlightShare-t.inFlightBytes.Load(), budget/roundShare), minRoundBytes))
	r.reserve(most, room)
	for _, w := range p.queue {
		for ; w.hasUntried() && len(r.records) < most && r.size < room; w.next++ {
			if !w.items[w.next].isSettled {
				r.add(w)
			}
		}
	}
}

// reserve spares a large round from growing step by step.
func (r *round) reserve(most, room int) {
	items, bytes := 0, 0
	for _, w := range r.partition.queue {
		items, bytes = items+len(w.items), bytes+w.size
	}
	each := bytes/max(items, 1) + 1
	n := min(items, most, room/(each+eventFraming)+1)
	r.records, r.headers, r.bytes = slices.Grow(r.records, n), slices.Grow(r.headers, n*eventHeaders), slices.Grow(r.bytes, min(n*(each+eventFraming/2), room))
}

// add takes a write's next item, unless that need not or cannot be sent.
func (r *round) add(w *write) {
	t, before := r.writer, r.arena
	r.records = append(r.records, sentRecord{write: w, index: w.next})
	sent := &r.records[len(r.records)-1]
	r.fill(&sent.record, w, &w.items[w.next])
	size := kafka.RecordSize(&sent.Record)

	fault, isSettled := t.ledger.find(&sent.record)
	if limit := t.shape.Load().limits.Batch; !isSettled && sent.route != nil && size > limit {
		isSettled, fault = true, &schemas.Fault{
			Reason: schemas.ReasonTooLarge, Detail: fmt.Sprintf("%s needs %d bytes, and a record of %s holds %d", sent.describe(), size, t.name, limit),
		}
	}
	if isSettled {
		sent.settle(fault)
	}
	// Only at the head of a round: behind a record that may yet be refused, it would be set aside twice.
	if isSettled || len(r.records) == 1 && t.passOverSuspect(sent) {
		r.records, r.arena = r.records[:len(r.records)-1], before
		return
	}
	r.own(&sent.record)
	r.size += size
}

func (s *sentRecord) settle(fault *schemas.Fault) { s.write.settle(s.index, s.id, fault) }

// answer counts the records that were acknowledged before the first that was not.
func (r *round) answer(record *kgo.Record, err error) {
	if r.err = cmp.Or(r.err, err); r.err == nil && record == &r.records[r.acknowledged].Record {
		r.acknowledged++
	}
	if r.answered++; r.answered < len(r.records) {
		return
	}
	t := r.writer
	t.inFlightBytes.Add(-int64(r.size))
	t.mu.Lock()
	defer t.mu.Unlock()
	if r.partition.gone == nil {
		r.finish()
	}
}

func (r *round) finish() {
	t, p, c := r.writer, r.partition, r.client
	isAnyTaken, failed := r.acknowledged > 0, r.records[r.acknowledged:]
	p.round = nil
	if isAnyTaken {
		r.settleAcknowledged()
	}
	if len(failed) > 0 {
		r.fail(failed)
	} else {
		r.recycle()
		if p.window *= 2; p.window > 1<<16 {
			p.window = 0
		}
	}
	c.rounds--
	t.closeIfDone(c)
	t.endTriedWrites(p)
	if isAnyTaken {
		t.retrySuspects()
	}
	t.sendRound(p)
}

func (r *round) settleAcknowledged() {
	t, p := r.writer, r.partition
	r.client.isWarm, p.canary = true, nil
	t.health.Acknowledged(p.at)
	t.metrics.acknowledged(r.records[:r.acknowledged])
	for i := range r.records[:r.acknowledged] {
		sent := &r.records[i]
		sent.settle(nil)
		sent.write.condemnOvertaken(sent.index)
	}
	t.acknowledgements++
	t.inARow = 0
}

// endTriedWrites takes the writes that have nothing left to send off the queue. No round may be in flight.
func (t *topicWriter) endTriedWrites(p *partition) {
	p.queue = slices.DeleteFunc(p.queue, func(w *write) bool {
		switch {
		case w.hasUntried():
			return false
		case len(w.suspects) > 0:
			t.waiting = append(t.waiting, w)
		default:
			w.end(nil)
		}
		return true
	})
}

func (p *partition) end(w *write, err error) {
	p.queue = slices.DeleteFunc(p.queue, func(other *write) bool { return other == w })
	w.end(err)
}
