package simulation

import (
	"fmt"
	"slices"
	"time"

	"github.com/wabridge/wabridge/topics"
)

const (
	// patience is how long an event may wait with nothing in its way. It covers one attempt that times out, and the next.
	patience = ackTimeout + retryPause + 2*time.Second
	// configInterval is how often the bridge reads topics' configs and permissions.
	configInterval = 10 * time.Second
)

// obstacles gives the times at which an event could not be written.
func (t *transcript) obstacles(e event) []Span {
	p := e.partition
	if !e.tag.invalid() {
		return t.spansOf(func(f Fault) bool { return f.blocks(p) })
	}
	// To become a dead letter it needs that topic, and another record on its own, which may have to be read from the spool.
	return append(t.spansOf(func(f Fault) bool {
		return f.Kind != InvalidRecord && (f.blocks(p) || f.Field == e.field || f.Field == topics.DeadLetter || f.Kind == ReadError)
	}), t.silence())
}

// allowance is patience, and more where slow faults stretch the steps of a recovery.
func (t *transcript) allowance(during Span, events ...event) time.Duration {
	const (
		// Connecting, reading the metadata and configs, making a topic and getting a producer ID follow one another.
		recoveryRoundTrips = 12
		// A refused record is found by halving its batch.
		searchRoundTrips = 24
		recoverySyncs    = 5
	)
	allowed := patience
	if t.meets(SlowSync, during) {
		allowed += recoverySyncs * slowSyncTime
	}
	if t.meets(SlowAnswers, during) {
		allowed += recoveryRoundTrips * slowRoundTrip
		if slices.ContainsFunc(events, func(e event) bool { return e.tag.invalid() }) {
			allowed += searchRoundTrips * slowRoundTrip
		}
	}
	return allowed
}

// lateAnswers finds requests that went without a 200 while they could have been made durable.
func (t *transcript) lateAnswers() (breaches []string) {
	for _, r := range t.requests {
		waited := Span{r.sent, r.acknowledged}
		if r.acknowledged == 0 {
			waited.Until = t.atEnd.at
		}
		if waited.Until-waited.From <= patience {
			continue
		}
		excuses := []Span{t.silence()}
		if t.plan.Spool {
			excuses = append(excuses, t.spansOf(func(f Fault) bool { return f.Kind == FullVolume || slices.Contains(stopKinds, f.Kind) })...)
		} else {
			for _, e := range r.events {
				excuses = append(excuses, t.obstacles(e)...)
			}
		}
		if calm := longestCalm(waited, excuses); calm > t.allowance(waited, r.events...) {
			breaches = append(breaches, fmt.Sprintf("the request with %s had no 200 from %s to %s, %s of it with nothing in its way",
				r.events[0], seconds(waited.From), seconds(waited.Until), seconds(calm)))
		}
	}
	return breaches
}

// lateArrivals finds acknowledged events that stayed in the spool while their partition could be written.
func (t *transcript) lateArrivals() (breaches []string) {
	for _, r := range t.requests {
		for _, e := range r.events {
			waited := Span{r.acknowledged, t.arrived(e)}
			if r.acknowledged == 0 || len(t.copies[e.tag]) == 0 || waited.Until-waited.From <= patience {
				continue
			}
			if calm := longestCalm(waited, t.obstacles(e)); calm > t.allowance(waited, e) {
				breaches = append(breaches, fmt.Sprintf("%s was acknowledged at %s and arrived at %s, %s of that with nothing in its way",
					e, seconds(waited.From), seconds(waited.Until), seconds(calm)))
			}
		}
	}
	return breaches
}

func (t *transcript) lastingHarm() (breaches []string) {
	for _, c := range []condition{t.afterSilence, t.atEnd} {
		// With no traffic, the bridge cannot tell a record that is refused from a topic that refuses all.
		undecided := c.at < t.atEnd.at && slices.ContainsFunc(t.faults, func(f Fault) bool { return f.Kind == InvalidRecord && f.contains(c.at) })
		if c.unready != nil {
			breaches = append(breaches, fmt.Sprintf("not ready at %s: %v", seconds(c.at), c.unready))
		}
		if c.undrained != nil && !undecided {
			breaches = append(breaches, fmt.Sprintf("not drained at %s: %v", seconds(c.at), c.undrained))
		}
		if c.damagedFiles > 0 {
			breaches = append(breaches, fmt.Sprintf("%d spool files count as damaged at %s, though no synced byte was harmed", c.damagedFiles, seconds(c.at)))
		}
	}
	return breaches
}

// falseProbes judges readiness only where the truth has been the same for long enough to be known.
func (t *transcript) falseProbes() (breaches []string) {
	for _, p := range t.probes {
		switch {
		case p.unready != nil && t.mustBeReady(p.at):
			breaches = append(breaches, fmt.Sprintf("not ready at %s, though a message would get a 200: %v", seconds(p.at), p.unready))
		case p.unready == nil && t.mustBeUnready(p.at):
			breaches = append(breaches, fmt.Sprintf("ready at %s, though no message would get a 200", seconds(p.at)))
		}
	}
	return breaches
}

func (t *transcript) mustBeReady(at time.Duration) bool {
	lately := Span{at - t.allowance(Span{at - patience, at}), at}
	free := func(of func(Fault) bool) bool {
		return lately.From > 0 && !slices.ContainsFunc(t.spansOf(of), lately.overlaps)
	}
	if t.plan.Spool {
		return free(func(f Fault) bool { return f.Kind == FullVolume })
	}
	for index := range int32(partitionCount) {
		if free(func(f Fault) bool { return f.blocks(partition{messages, index}) }) {
			return true
		}
	}
	return false
}

func (t *transcript) mustBeUnready(at time.Duration) bool {
	return !t.plan.Spool && slices.ContainsFunc(t.faults, func(f Fault) bool {
		visible := f.Kind == Outage || f.Kind == Freeze || f.Field == messages && (f.Kind == WriteDenied || f.Kind == Compacted)
		return visible && f.contains(at) && f.contains(at-compactionNotice)
	})
}
