package produce

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

const (
	// maxRecycledItems keeps the memory of a rare large write out of the pool.
	maxRecycledItems = 1 << 15
	// callCost stands for what a request holds beside its records.
	callCost = 16 << 10
	// Calls that wait for troubled partitions may hold an eighth of MaxBufferedBytes.
	parkingShare = 8
)

// call is one attempt at getting batches acknowledged.
type call struct {
	*Producer
	batches []schemas.Batch
	// began is the timestamp of all its records, so that a reader who merges partitions finds them together.
	began time.Time
	// writes are those that are made, of which the first sent have been enqueued. Beyond its length lie some to use again.
	writes []*write
	sent   int
	// shapes has each topic's as it was when the call first looked, so that a key's records cannot go two ways.
	shapes   []topicShape
	unending atomic.Int32
	// done gets a value when every write that was enqueued has ended.
	done chan struct{}
}

var calls = sync.Pool{New: func() any { return &call{done: make(chan struct{}, 1)} }}

// attempt returns nil, or an error that says what is unacknowledged.
func (p *Producer) attempt(ctx context.Context, batches []schemas.Batch, include Filter) error {
	c := calls.Get().(*call)
	c.Producer, c.batches, c.began = p, batches, time.Now()
	c.addBatches(include)
	c.send(ctx)
	if c.addOwedDeadLetters(include) {
		c.send(ctx)
	}
	if err := c.failure(); err != nil {
		for _, w := range c.writes {
			w.writer.abandon(w)
		}
		return err
	}
	c.recycle()
	return nil
}

// send returns once the writes that were not yet sent have ended, well or badly.
func (c *call) send(ctx context.Context) {
	writes := c.writes[c.sent:]
	c.sent = len(c.writes)
	isAlone := c.calling.Add(1) == 1
	defer c.calling.Add(-1)

	c.unending.Store(int32(len(writes)) + 1)
	parked := int64(0)
	defer func() { c.parkedBytes.Add(-parked) }()
	for _, w := range writes {
		if err := c.admit(ctx, w, &parked); err != nil {
			w.end(err)
		}
	}
	for _, seen := range c.shapes {
		seen.writer.enqueue(writes, isAlone)
	}
	c.writeEnded()

	select {
	case <-c.done:
	case <-ctx.Done():
		for _, w := range writes {
			w.writer.giveUp(w, ctx.Err())
		}
		<-c.done
	}
}

// admit lets a write wait for a partition in trouble, which may soon be over, but only while
// few do: each holds a share of the memory that requests for healthy partitions need.
func (c *call) admit(ctx context.Context, w *write, parked *int64) error {
	if w.partition == nil {
		return w.err
	}
	if err := ctx.Err(); err != nil {
		return w.writer.explainDelay(w, err)
	}
	trouble := c.health.Partition(w.partition.at, c.began)
	if trouble == nil || c.health.Cluster() != nil {
		return nil //nolint:nilerr // in an outage there is no healthy partition to spare
	}
	if c.parkedBytes.Load()-*parked > c.config.MaxBufferedBytes/parkingShare {
		return trouble
	}
	cost := int64(w.size + len(w.items)*eventFraming + callCost)
	*parked += cost
	c.parkedBytes.Add(cost)
	return nil
}

func (c *call) writeEnded() {
	if c.unending.Add(-1) == 0 {
		c.done <- struct{}{}
	}
}

func (c *call) failure() error {
	var unacked *UnackedError
	for _, w := range c.writes {
		if errors.Is(w.err, errTryAgain) {
			return errTryAgain
		}
		if w.err != nil {
			unacked = unacked.with(w, len(c.shapeOf(w.writer).partitions))
		}
	}
	if unacked == nil {
		return nil
	}
	return unacked
}

// recycle is only for a call that succeeded: a round may still point to the writes of any other.
func (c *call) recycle() {
	for _, w := range c.writes {
		if clear(w.items); cap(w.items) > maxRecycledItems {
			w.items = nil
		}
		*w = write{items: w.items[:0]}
	}
	clear(c.shapes)
	c.Producer, c.batches, c.sent = nil, nil, 0
	c.writes, c.shapes = c.writes[:0], c.shapes[:0]
	calls.Put(c)
}
