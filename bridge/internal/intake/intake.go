// Package intake reads bodies within a bounded amount of memory.
//
// There are two budgets. Bodies being read may come from anyone, so when their budget is spent the oldest
// unproven one is dropped: a slow or large stranger cannot keep a provider's request out. Authentic
// requests then move to a budget of their own, which strangers never touch.
package intake

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// requestCost stands for a request's goroutine and headers.
	requestCost = 12 << 10
	// workFactor is how many times its size a usual body takes once it is split into records.
	workFactor = 4
	// largeBytes is the share from which a request counts as large.
	largeBytes = 256 << 10
	// admitWait rides out a burst, and still makes the excess of a real overload fail quickly.
	admitWait = 400 * time.Millisecond
)

// The errors of an intake, beside those of reading.
var (
	ErrTooLarge   = errors.New("the body is over the limit")
	ErrOverloaded = errors.New("too much is in flight")
)

// Intake holds the two budgets.
type Intake struct {
	maxBody, budget int64
	reading         readers
	working         *semaphore.Weighted
	workingBytes    atomic.Int64
	// large is the part of working that large requests may have.
	large *semaphore.Weighted
}

// New gives each of the two budgets that many bytes.
func New(maxBody, budget int64) *Intake {
	in := &Intake{maxBody: maxBody, budget: budget, working: semaphore.NewWeighted(budget), large: semaphore.NewWeighted(largeShareOf(budget))}
	in.reading.budget = budget
	return in
}

// largeShareOf leaves a quarter to ordinary webhooks, however many large ones wait for a topic that has stalled.
func largeShareOf(budget int64) int64 { return budget - budget/4 }

// MaxBody is the size limit of a body.
func (in *Intake) MaxBody() int64 { return in.maxBody }

// InFlight is how much of both budgets is taken.
func (in *Intake) InFlight() int64 { return in.reading.taken() + in.workingBytes.Load() }

// Body is a request's body with its share of a budget.
type Body struct {
	// Bytes are valid until Release.
	Bytes []byte

	intake *Intake
	buffer *buffer
	reader reader
	// working is its share of the second budget, and large what of that it has as a large request.
	working, large int64
}

// Read reads the whole body. A request that is proven to be authentic already is never dropped for another.
func (in *Intake) Read(w http.ResponseWriter, r *http.Request, proven bool) (*Body, error) {
	if r.ContentLength > in.maxBody {
		return nil, in.tooLarge()
	}
	b := &Body{intake: in}
	if !proven {
		b.reader.response = w
	}
	err := b.fill(r)
	if dropped := in.reading.finish(&b.reader); dropped {
		err = ErrOverloaded
	}
	if err != nil {
		b.Release()
		return nil, err
	}
	return b, nil
}

func (in *Intake) tooLarge() error { return fmt.Errorf("%w of %d bytes", ErrTooLarge, in.maxBody) }

// fill takes memory as bytes arrive, never on the word of Content-Length.
func (b *Body) fill(r *http.Request) error {
	most := b.intake.maxBody
	if r.ContentLength >= 0 {
		most = r.ContentLength
	}
	for {
		if len(b.Bytes) == cap(b.Bytes) {
			// One byte more shows whether the body ends there.
			if err := b.grow(most + 1); err != nil {
				return err
			}
		}
		n, err := r.Body.Read(b.Bytes[len(b.Bytes):cap(b.Bytes)])
		b.Bytes = b.Bytes[:len(b.Bytes)+n]
		switch {
		case int64(len(b.Bytes)) > most:
			return b.intake.tooLarge()
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}

func (b *Body) grow(enough int64) error {
	size := nextSize(cap(b.Bytes), enough)
	if !b.intake.reading.charge(&b.reader, requestCost+int64(size)) {
		return ErrOverloaded
	}
	larger := newBuffer(size)
	b.Bytes = append(larger.bytes[:0], b.Bytes...)
	b.buffer.release()
	b.buffer = larger
	return nil
}

// Admit moves an authentic body to the second budget, and waits a moment for room there.
func (b *Body) Admit(ctx context.Context) error {
	if err := b.Expand(ctx, workFactor*int64(len(b.Bytes))); err != nil {
		return err
	}
	b.intake.reading.refund(&b.reader)
	return nil
}

// Expand raises an admitted body's share, if what was made of it takes more than was foreseen.
func (b *Body) Expand(ctx context.Context, madeBytes int64) error {
	in := b.intake
	share := min(requestCost+int64(cap(b.Bytes))+madeBytes, in.budget)
	more := share - b.working
	if more <= 0 {
		return nil
	}
	if share >= largeBytes {
		large := min(share, largeShareOf(in.budget))
		if err := acquire(ctx, in.large, large-b.large); err != nil {
			return err
		}
		b.large = large
	}
	if err := acquire(ctx, in.working, more); err != nil {
		return err
	}
	b.working += more
	in.workingBytes.Add(more)
	return nil
}

func acquire(ctx context.Context, budget *semaphore.Weighted, n int64) error {
	if n == 0 || budget.TryAcquire(n) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, admitWait)
	defer cancel()
	if budget.Acquire(ctx, n) != nil {
		return ErrOverloaded
	}
	return nil
}

// Release gives the memory back.
func (b *Body) Release() {
	if b.large > 0 {
		b.intake.large.Release(b.large)
	}
	if b.working > 0 {
		b.intake.workingBytes.Add(-b.working)
		b.intake.working.Release(b.working)
	} else {
		b.intake.reading.refund(&b.reader)
	}
	b.buffer.release()
}
