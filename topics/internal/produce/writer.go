package produce

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// idleClientLife spares the brokers the connections of topics that are seldom written.
const idleClientLife = 3 * time.Minute

// errTryAgain asks for the call's records to be made again. The ledger keeps that from repeating any.
var errTryAgain = errors.New("the topic changed during the write")

// topicWriter writes one topic. Each partition has a queue of its own, so none waits for another.
type topicWriter struct {
	*shared
	name  string
	shape atomic.Pointer[shape]
	// partBytes, unless 0, is the size of a delivery's parts that refusals have shown to be needed.
	partBytes atomic.Int64

	mu sync.Mutex
	// client is nil until a round needs one.
	client      *client
	lastUsed    time.Time
	isLingering bool
	suspicions
}

// shape is the topic as calls must see it to make their records. It is not changed once in use.
type shape struct {
	described kafka.Topic
	// unusable, if not nil, is why the topic has no partitions here.
	unusable   error
	partitions []*partition
	limits     kafka.Limits
}

// partition is guarded by its writer's mutex.
type partition struct {
	at    kafka.TopicPartition
	queue []*write
	// round is in flight, or nil. With one at a time, what was not sent can be taken back and no refusal is overtaken.
	round *round
	// isDue is set while the queue has lingered enough.
	isDue bool
	// window, unless 0, is how many records a round may have while a refused one is being looked for.
	window int
	// canary is the first record of the last write that the topic refused. It is tried again to learn when the trouble ends.
	canary *record
	// gone is why it is no longer part of the topic's shape.
	gone error
}

// enqueue takes those of a call's writes that are for this topic. A call that is alone does not linger.
func (t *topicWriter) enqueue(writes []*write, isAlone bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, w := range writes {
		switch p := w.partition; {
		case w.writer != t || w.isOver:
		case p.gone != nil:
			w.end(p.gone)
		default:
			p.queue = append(p.queue, w)
		}
	}
	if isAlone || t.config.Linger <= 0 {
		t.sendAll()
	} else if !t.isLingering {
		t.isLingering = true
		time.AfterFunc(t.config.Linger, t.lingered)
	}
}

func (t *topicWriter) lingered() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.isLingering = false
	t.sendAll()
}

func (t *topicWriter) sendAll() {
	isSent := false
	for _, p := range t.shape.Load().partitions {
		p.isDue = slices.ContainsFunc(p.queue, (*write).hasUntried)
		isSent = t.sendRound(p) || isSent
	}
	if isSent {
		t.client.flush()
	}
}

// abandon has the ledger remember what is settled of a write whose call has failed, and what will be.
func (t *topicWriter) abandon(w *write) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var scratch arena
	var r record
	for i := range w.items {
		if it := &w.items[i]; it.isSettled {
			scratch.reset()
			scratch.fill(&r, w, it)
			t.ledger.add(r.id(), it.fault)
		}
	}
	w.isAbandoned, w.items, w.call = true, nil, nil
}

// giveUp ends a write whose caller can wait no longer. An idempotent write that is in flight cannot be taken back, so those records go on.
func (t *topicWriter) giveUp(w *write, cause error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if w.isOver {
		return
	}
	p := w.partition
	isIt := func(other *write) bool { return other == w }
	p.queue, t.waiting = slices.DeleteFunc(p.queue, isIt), slices.DeleteFunc(t.waiting, isIt)
	if p.round != nil {
		t.health.Overdue(p.at)
	}
	w.end(t.explainDelay(w, cause))
}

// update takes in what the monitor has learned.
func (t *topicWriter) update(described kafka.Topic, unusable error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	old := t.shape.Load()
	next := &shape{described: described, unusable: unusable, partitions: old.partitions, limits: described.Limits(t.config.MaxRequestBytes)}
	if unusable != nil || !described.Continues(old.described) {
		t.cutOff(errTryAgain)
		next.partitions = nil
	}
	for unusable == nil && len(next.partitions) < len(described.Partitions) {
		next.partitions = append(slices.Clip(next.partitions), &partition{at: kafka.TopicPartition{Topic: t.name, Partition: int32(len(next.partitions))}})
	}
	if next.limits != old.limits {
		t.partBytes.Store(0)
	}
	isOutdated := next.limits != old.limits || len(next.partitions) != len(old.partitions)
	if c := t.client; c != nil && (isOutdated || c.isDistrusted || time.Since(t.lastUsed) > idleClientLife) {
		t.retire(c)
	}
	t.shape.Store(next)
}

// close fails all that is being written, and all that comes later.
func (t *topicWriter) close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cutOff(errProducerClosed)
	t.shape.Store(&shape{unusable: errProducerClosed})
}

// cutOff ends every write with the cause. Records in flight may have been written all the same.
func (t *topicWriter) cutOff(cause error) {
	t.retire(t.client)
	for _, w := range t.waiting {
		w.end(cause)
	}
	t.suspicions = suspicions{}
	for _, p := range t.shape.Load().partitions {
		for _, w := range p.queue {
			w.end(cause)
		}
		if r := p.round; r != nil {
			r.client.rounds--
			t.closeIfDone(r.client)
		}
		p.queue, p.gone = nil, cause
	}
}
