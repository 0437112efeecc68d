// Package intake has the budgets of memory for bodies.
//
// Bodies being read may come from anyone, so when their budget is spent an unproven one is dropped: a slow or
// large stranger cannot keep a provider's request out. Authentic requests then move to a budget of their own.
package intake

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/wabridge/wabridge/bridge/internal/connection"
)

// The errors of an intake, beside those of reading.
var (
	ErrTooLarge   = errors.New("the body is over the limit")
	ErrOverloaded = errors.New("too much is in flight")
)

// Intake reads bodies.
type Intake struct {
	maxBody int64
	reading readers
}

// New has that many bytes for all bodies. One that is larger is still read if it is alone.
func New(maxBody, budget int64) *Intake {
	return &Intake{maxBody: maxBody, reading: readers{budget: budget}}
}

// MaxBody is the size limit of a body.
func (in *Intake) MaxBody() int64 { return in.maxBody }

// Taken is how much of the budget is.
func (in *Intake) Taken() int64 { return in.reading.taken() }

// Body is a request's body with its share of the budget.
type Body struct {
	// Bytes are valid until Release.
	Bytes []byte

	intake     *Intake
	buffer     *buffer
	reader     reader
	isRefunded bool
}

// Read reads the whole body. A request that is known to be authentic already is never dropped for another. conn may be nil.
func (in *Intake) Read(w http.ResponseWriter, r *http.Request, conn *connection.Conn, isAuthentic bool) (*Body, error) {
	if r.ContentLength > in.maxBody {
		return nil, in.tooLarge()
	}
	b := &Body{intake: in}
	if !isAuthentic {
		b.reader.response, b.reader.isTrusted = w, conn.IsProven()
	}
	err := b.fill(r, conn)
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
func (b *Body) fill(r *http.Request, conn *connection.Conn) error {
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
		conn.Explain(n)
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
	if !b.intake.reading.charge(&b.reader, int64(size)) {
		return ErrOverloaded
	}
	larger := newBuffer(size)
	b.Bytes = append(larger.bytes[:0], b.Bytes...)
	b.buffer.release()
	b.buffer = larger
	return nil
}

// Refund ends its share of this budget, once another covers it.
func (b *Body) Refund() {
	if !b.isRefunded {
		b.isRefunded = true
		b.intake.reading.refund(&b.reader)
	}
}

// Release gives the memory back.
func (b *Body) Release() {
	b.Refund()
	b.buffer.release()
}
