package bench

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// serials numbers the requests of all turns, so that a late write from one is never credited to the next.
var serials atomic.Int64

// generator keeps its connections from one run to the next.
type generator struct {
	load        load
	connections []*connection
}

func newGenerator(address string, l load) *generator {
	g, t := &generator{load: l}, newTemplate(l)
	for range l.connections {
		g.connections = append(g.connections, &connection{address: address, stamper: t.stamper()})
	}
	return g
}

func (g *generator) close() {
	for _, c := range g.connections {
		c.close()
	}
}

// run sends for about the given time, and returns once every request has its answer.
func (g *generator) run(ctx context.Context, duration time.Duration) []answer {
	next := g.closedLoop(duration)
	if g.load.rate > 0 {
		next = g.openLoop(ctx, duration)
	}
	var (
		senders sync.WaitGroup
		mu      sync.Mutex
		all     []answer
	)
	for _, c := range g.connections {
		senders.Go(func() {
			var answers []answer
			for due, ok := next(); ok && ctx.Err() == nil; due, ok = next() {
				answers = append(answers, c.post(serials.Add(1), due))
			}
			mu.Lock()
			defer mu.Unlock()
			all = append(all, answers...)
		})
	}
	senders.Wait()
	return all
}

// A pacer waits until another request is due, and says when that was. The zero time stands for the moment of sending.
type pacer func() (due time.Time, ok bool)

func (g *generator) closedLoop(duration time.Duration) pacer {
	end := time.Now().Add(duration)
	var started atomic.Bool
	return func() (time.Time, bool) {
		if g.load.once {
			return time.Time{}, !started.Swap(true)
		}
		return time.Time{}, time.Now().Before(end)
	}
}

// openLoop fixes each request's time beforehand, so that one which waits for a free connection counts as slow.
func (g *generator) openLoop(ctx context.Context, duration time.Duration) pacer {
	times := make(chan time.Time)
	go func() {
		defer close(times)
		start, gap := time.Now(), time.Second/time.Duration(g.load.rate)
		for offset := time.Duration(0); offset < duration; offset += gap {
			due := start.Add(offset)
			if wait := time.Until(due); wait > 0 {
				_ = rig.Pause(ctx, wait)
			}
			select {
			case times <- due:
			case <-ctx.Done():
				return
			}
		}
	}()
	return func() (time.Time, bool) {
		due, ok := <-times
		return due, ok
	}
}
