package spool

import (
	"context"
	"sync"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// catchUpBytes is so little that a round trip or two will clear it.
const catchUpBytes = diskqueue.SegmentBytes

// catchUp holds newcomers back while the tail of a queue drains. Under steady traffic the queue would
// otherwise never be empty: each round trip lets more in. Order does not depend on it, only the return to the direct path.
type catchUp struct {
	mu     sync.Mutex
	over   <-chan struct{}
	cancel context.CancelFunc
}

// begin does not prolong one that is under way.
func (c *catchUp) begin(limit time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.over != nil {
		select {
		case <-c.over:
		default:
			return
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	c.over, c.cancel = ctx.Done(), cancel
}

func (c *catchUp) end() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.over != nil {
		c.cancel()
		c.over = nil
	}
}

func (c *catchUp) await(ctx context.Context) {
	c.mu.Lock()
	over := c.over
	c.mu.Unlock()
	if over == nil {
		return
	}
	select {
	case <-over:
	case <-ctx.Done():
	}
}

// awaitCatchUp waits for the queues that the batches would join to catch up. It leaves Kafka its After, and the disk as long as it waits itself.
func (s *Spool) awaitCatchUp(ctx context.Context, batches []schemas.Batch) {
	if s.store.IsEmpty() {
		return
	}
	patience := s.After
	if deadline, ok := ctx.Deadline(); ok {
		patience = min(patience, (time.Until(deadline)-s.After)/2)
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if !s.main.queue.Empty() {
		s.main.catchUp.await(ctx)
		return
	}
	for _, p := range s.divert(batches, "", false) {
		s.backlogAt(p).catchUp.await(ctx)
	}
}
