package simulation

import (
	"errors"
	"slices"
	"time"

	"github.com/wabridge/wabridge/bridge"
)

func (w *world) watchReadiness(stop <-chan struct{}) {
	for {
		select {
		case <-stop:
			return
		case <-time.After(time.Second):
		}
		w.mu.Lock()
		if w.process != nil {
			w.seen.probes = append(w.seen.probes, probe{w.now(), w.process.publisher.Ready()})
		}
		w.mu.Unlock()
	}
}

func (w *world) condition() condition {
	c := condition{at: w.now(), unready: w.process.publisher.Ready(), undrained: w.process.drain(time.Millisecond)}
	if w.plan.Spool {
		status, err := bridge.InspectSpool(w.spoolDir())
		if c.damagedFiles = status.DamagedFiles; err != nil {
			c.undrained = errors.Join(c.undrained, err)
		}
	}
	return c
}

// transcript gathers what happened, once nothing more does.
func (w *world) transcript() *transcript {
	t := &w.seen
	t.plan = w.plan
	w.cluster.mu.Lock()
	t.arrivals = w.cluster.arrivals
	w.cluster.mu.Unlock()
	for _, s := range w.senders.all {
		t.requests = append(t.requests, s.requests...)
	}
	for _, f := range w.plan.Faults {
		if !slices.Contains(stopKinds, f.Kind) && !slices.Contains(waitingKinds, f.Kind) {
			t.faults = append(t.faults, f)
		}
	}
	w.network.mu.Lock()
	t.addInstants(LostAnswer, w.network.losses)
	w.network.mu.Unlock()
	t.addInstants(ReadError, w.disk.failedReads)
	t.index()
	return t
}
