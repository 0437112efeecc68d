package bridge

import (
	"context"
	"sync/atomic"
	"time"
)

// deadlines lets the requests of a moment share one context, which spares each a timer and four allocations.
// A request may so have up to a hundredth less than the timeout.
type deadlines struct {
	timeout time.Duration
	latest  atomic.Pointer[deadline]
}

type deadline struct {
	context.Context
	from time.Time
}

func (d *deadlines) startingAt(now time.Time) context.Context {
	shared := d.latest.Load()
	if shared == nil || now.Sub(shared.from) > d.timeout/100 {
		ctx, cancel := context.WithDeadline(context.Background(), now.Add(d.timeout))
		_ = cancel // others may still use it, so it ends only by its timer
		shared = &deadline{ctx, now}
		d.latest.Store(shared)
	}
	return shared.Context
}
