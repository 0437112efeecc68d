package bridge

import (
	"context"
	"sync"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// handoverBytes is a backlog that a round trip or two will clear.
const handoverBytes = diskqueue.SegmentBytes

// handover holds newcomers back while the tail of a queue drains. Under steady traffic the queue would
// otherwise never be empty: each round trip lets more in. Order does not depend on it, only the return to the direct path.
type handover struct {
	mu     sync.Mutex
	over   <-chan struct{}
	cancel context.CancelFunc
}

// begin does not prolong a handover that is under way.
func (h *handover) begin(limit time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.over != nil {
		select {
		case <-h.over:
		default:
			return
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	h.over, h.cancel = ctx.Done(), cancel
}

func (h *handover) end() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.over != nil {
		h.cancel()
		h.over = nil
	}
}

func (h *handover) await(ctx context.Context) {
	h.mu.Lock()
	over := h.over
	h.mu.Unlock()
	if over == nil {
		return
	}
	select {
	case <-over:
	case <-ctx.Done():
	}
}

// awaitHandover waits, for at most After, for the queues that the batches would join to hand over.
func (s *Spool) awaitHandover(ctx context.Context, batches []schemas.Batch) {
	if !s.main.queue.Empty() {
		s.main.handover.await(ctx)
		return
	}
	held := s.heldTopicsOf(batches)
	if len(held) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, s.after)
	defer cancel()
	for _, topic := range held {
		s.drainerOf(topic).handover.await(ctx)
	}
}
