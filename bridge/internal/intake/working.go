package intake

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// admitWait rides out a burst, and still makes the excess of a real overload fail quickly.
const admitWait = 400 * time.Millisecond

// Working is the budget of authentic deliveries, from when they are split until they are durable. Strangers never touch it.
//
// Large ones may have three quarters of it, so ordinary webhooks find room however many wait for a topic that has stalled.
// One that needs more than that is the only large one, and borrows the rest.
type Working struct {
	budget     int64
	all, large *semaphore.Weighted
	taken      atomic.Int64
	lender     atomic.Pointer[Lender]
}

// Lender gives up that many bytes of a budget of its own, or takes them back if negative.
type Lender func(bytes int64)

// NewWorking has that many bytes.
func NewWorking(budget int64) *Working {
	w := &Working{budget: budget, all: semaphore.NewWeighted(budget)}
	w.large = semaphore.NewWeighted(w.largeBudget())
	return w
}

// BorrowFrom sets the lender.
func (w *Working) BorrowFrom(lender Lender) { w.lender.Store(&lender) }

// Taken counts what is borrowed too.
func (w *Working) Taken() int64 { return w.taken.Load() }

func (w *Working) largeBudget() int64 { return w.budget - w.budget/4 }

// Share is a part of the budget. Its zero value holds nothing.
type Share struct {
	working              *Working
	lender               *Lender
	all, large, borrowed int64
}

func (w *Working) shareOf(bytes int64) Share {
	if bytes < w.budget/64 {
		return Share{working: w, all: bytes}
	}
	own := min(bytes, w.largeBudget())
	return Share{working: w, all: own, large: own, borrowed: bytes - own}
}

// Take waits a moment for room, or for a large share half the time that is left.
// The caller must hold no other share meanwhile, or two could wait for each other.
func (w *Working) Take(ctx context.Context, bytes int64) (Share, error) {
	s := w.shareOf(bytes)
	if s.large > 0 {
		patience := time.Minute
		if deadline, ok := ctx.Deadline(); ok {
			patience = time.Until(deadline) / 2
		}
		if !acquire(ctx, w.large, s.large, patience) {
			return Share{}, ErrOverloaded
		}
	}
	if !acquire(ctx, w.all, s.all, admitWait) {
		w.large.Release(s.large)
		return Share{}, ErrOverloaded
	}
	if s.lender = w.lender.Load(); s.lender != nil && s.borrowed > 0 {
		(*s.lender)(s.borrowed)
	}
	w.taken.Add(bytes)
	return s, nil
}

func acquire(ctx context.Context, budget *semaphore.Weighted, n int64, patience time.Duration) bool {
	if budget.TryAcquire(n) {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return budget.Acquire(ctx, n) == nil
}

// Bytes is its size.
func (s *Share) Bytes() int64 { return s.all + s.borrowed }

// TryGrow neither waits nor borrows.
func (s *Share) TryGrow(more int64) bool {
	w := s.working
	next := w.shareOf(s.Bytes() + more)
	if next.borrowed > 0 || next.large > s.large && !w.large.TryAcquire(next.large-s.large) {
		return false
	}
	if !w.all.TryAcquire(next.all - s.all) {
		w.large.Release(next.large - s.large)
		return false
	}
	w.taken.Add(more)
	s.all, s.large = next.all, next.large
	return true
}

// ShrinkTo gives back all but that many bytes.
func (s *Share) ShrinkTo(bytes int64) {
	if bytes >= s.Bytes() {
		return
	}
	w := s.working
	next := w.shareOf(bytes)
	w.taken.Add(bytes - s.Bytes())
	if s.lender != nil && s.borrowed > 0 {
		(*s.lender)(next.borrowed - s.borrowed)
	}
	w.all.Release(s.all - next.all)
	if s.large > 0 {
		w.large.Release(s.large - next.large)
	}
	s.all, s.large, s.borrowed = next.all, next.large, next.borrowed
}

// Release gives back all.
func (s *Share) Release() { s.ShrinkTo(0) }
