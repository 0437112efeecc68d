package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// A round may take a sixteenth of MaxBufferedBytes, so that many partitions must stall before that is spent.
	// After that it may still take minRoundBytes: a stall must not stop the healthy ones.
	roundsPerBuffer = 16
	minRoundBytes   = 256 << 10
)

// round is the records that a partition has in flight.
type round struct {
	writer    *topicWriter
	partition *partition
	client    *client
	records   []recordOfWrite
	size      int
	// refusal is the broker's last error, with its message.
	refusal error

	// These belong to kgo's promises, which run one at a time.
	answered, acknowledged int
	err                    error
}

type recordOfWrite struct {
	*record
	write *write
}

// sendRound hands the head of a partition's queue to the client, unless it must wait. Like all
// of this file but promise, it needs the writer's mutex held.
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
	r := &round{writer: t, partition: p, client: c}
	r.fill()
	p.isDue = slices.ContainsFunc(p.queue, (*write).hasUntried)
	if len(r.records) == 0 {
		return false
	}
	now := time.Now()
	p.round, t.lastUsed = r, now
	c.rounds++
	t.inFlightBytes.Add(int64(r.size))
	t.health.Sent(p.at, now)
	promise := r.promise
	for _, record := range r.records {
		record.Partition = p.at.Partition
		// No context: cancelling one record would fail its neighbours too.
		c.Produce(context.Background(), &record.Record, promise)
	}
	return true
}

// fill takes the first records of the queue. It settles those that need not or cannot be sent.
func (r *round) fill() {
	t, p := r.writer, r.partition
	most := cmp.Or(p.window, math.MaxInt)
	if !r.client.isWarm {
		most = 1
	}
	room := max(min(t.config.MaxBufferedBytes-t.inFlightBytes.Load(), t.config.MaxBufferedBytes/roundsPerBuffer), minRoundBytes)
	r.records = make([]recordOfWrite, 0, min(most, len(p.queue)))
	for _, w := range p.queue {
		for ; w.hasUntried() && len(r.records) < most && int64(r.size) < room; w.next++ {
			if record := &w.records[w.next]; record.state != settled && !t.settleUnsent(record) {
				record.state = inFlight
				r.records, r.size = append(r.records, recordOfWrite{record, w}), r.size+record.size
			}
		}
	}
	if len(r.records) == 0 {
		t.endTriedWrites(p)
	}
}

// settleUnsent settles a record that the ledger knows, or an event that fits no batch.
func (t *topicWriter) settleUnsent(r *record) (isSettled bool) {
	r.fault, isSettled = t.ledger.find(r)
	if limit := t.shape.Load().limits.Batch; !isSettled && r.route != nil && r.size > limit {
		isSettled, r.fault = true, &schemas.Fault{
			Reason: schemas.ReasonTooLarge, Detail: fmt.Sprintf("event %d needs %d bytes, and a record of %s holds %d", r.event+1, r.size, t.name, limit),
		}
	}
	if isSettled {
		r.state = settled
	}
	return isSettled
}

// promise counts the records that were acknowledged before the first that was not.
func (r *round) promise(record *kgo.Record, err error) {
	if r.err = cmp.Or(r.err, err); r.err == nil && record == &r.records[r.acknowledged].Record {
		r.acknowledged++
	}
	if r.answered++; r.answered == len(r.records) {
		r.writer.inFlightBytes.Add(-int64(r.size))
		r.writer.mu.Lock()
		defer r.writer.mu.Unlock()
		r.finish()
	}
}

func (r *round) finish() {
	t, p := r.writer, r.partition
	if p.gone != nil {
		return
	}
	p.round = nil
	if r.acknowledged > 0 {
		r.settleAcknowledged()
	}
	if failed := r.records[r.acknowledged:]; len(failed) > 0 {
		r.fail(failed)
	} else if p.window *= 2; p.window > 1<<16 {
		p.window = 0
	}
	r.client.rounds--
	t.closeIfDone(r.client)
	t.endTriedWrites(p)
	if r.acknowledged > 0 {
		t.retrySuspects()
	}
	t.sendRound(p)
}

func (r *round) settleAcknowledged() {
	t, p := r.writer, r.partition
	r.client.isWarm, p.canary = true, nil
	t.health.Acknowledged(p.at)
	t.metrics.lastSuccess.Store(time.Now().UnixNano())
	for _, acknowledged := range r.records[:r.acknowledged] {
		t.metrics.acknowledged(acknowledged.record)
		t.settle(acknowledged, nil)
		t.condemnOvertaken(acknowledged.write)
	}
	t.acknowledgements++
	t.inARow = 0
}

func (t *topicWriter) settle(r recordOfWrite, fault *schemas.Fault) {
	r.state, r.fault = settled, fault
	if r.write.isAbandoned {
		t.ledger.add(r.record)
	}
}

// fail deals with the records that kgo gave up on. It does so only when sending them again as they were cannot help.
func (r *round) fail(failed []recordOfWrite) {
	t, p, cause := r.writer, r.partition, r.cause()
	t.health.Failed(p.at, cause, time.Now())
	for _, record := range slices.Backward(failed) {
		record.state, record.write.next = unsent, record.index
		if errors.Is(cause, kerr.InvalidRecord) {
			record.refusedIn = cmp.Or(record.refusedIn, t.era())
		}
	}
	if kafka.IsTooLarge(cause) {
		t.metrics.errors.WithLabelValues(causeTooLarge).Inc()
		t.warnings.warn("Kafka refused a batch for its size; sending smaller ones", zap.String("topic", t.name))
		t.wakeMonitor()
	}
	switch first := failed[0]; {
	case !kafka.IsRecordFault(cause):
		r.client.isDistrusted = true
		if kafka.IsAny(cause, kerr.UnknownTopicOrPartition, kerr.UnknownTopicID) {
			t.wakeMonitor()
		}
		p.keepCanary(first)
		for _, record := range failed {
			p.end(record.write, cause)
		}
	case len(failed) > 1:
		p.window, p.isDue = len(failed)/2, true
	default:
		p.window, p.isDue = 1, true
		t.judge(first, cause)
	}
}

// cause prefers the broker's own words to kgo's.
func (r *round) cause() error {
	code, isBrokers := errors.AsType[*kerr.Error](r.err)
	switch {
	case !isBrokers:
		return cmp.Or(r.err, errors.New("the client answered records out of order"))
	case errors.Is(r.refusal, code):
		return r.refusal
	}
	return kafka.Refusal(code, "")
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

// keepCanary copies the record, unless it would overtake a suspect.
func (p *partition) keepCanary(first recordOfWrite) {
	if p.canary = nil; len(first.write.suspects) == 0 {
		p.canary = first.clone()
	}
}

// sendCanaries tries the refused partitions that have no traffic. An unready bridge would else never learn that they are well.
func (t *topicWriter) sendCanaries() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range t.shape.Load().partitions {
		if p.canary != nil && p.round == nil && len(p.queue) == 0 {
			p.canary.Timestamp = time.Now()
			p.queue = append(p.queue, &write{partition: p, records: []record{*p.canary}, isOver: true, isAbandoned: true})
			p.canary, p.isDue = nil, true
			t.sendRound(p)
		}
	}
}
