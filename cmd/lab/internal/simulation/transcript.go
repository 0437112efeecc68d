package simulation

import (
	"cmp"
	"slices"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// transcript is what happened in a run, as senders, Kafka and an operator saw it.
type transcript struct {
	plan Plan
	// faults have the times at which they took effect, which are not always those of the plan.
	faults []Fault
	// requests are in each sender's order, and arrivals in the order of writing.
	requests            []*request
	arrivals            []arrival
	probes              []probe
	afterSilence, atEnd condition

	// copies has the indexes in arrivals of each event's records. Those of an invalid event are its dead letters.
	copies map[tag][]int
}

// probe is one look at readiness.
type probe struct {
	at      time.Duration
	unready error
}

// condition is the state of a bridge that has had time to recover.
type condition struct {
	at                 time.Duration
	unready, undrained error
	damagedFiles       int
}

func (t *transcript) addInstants(kind Kind, moments []time.Duration) {
	for _, at := range moments {
		t.faults = append(t.faults, Fault{Kind: kind, Span: Span{at, at}})
	}
}

// index finds each event's records. One on the wrong partition or with the wrong key does not count.
func (t *transcript) index() {
	streams := map[tag]stream{}
	for _, r := range t.requests {
		for _, e := range r.events {
			streams[e.tag] = e.stream
		}
	}
	t.copies = map[tag][]int{}
	for i, a := range t.arrivals {
		for _, found := range a.tags {
			s := streams[found]
			refused := found.invalid() && a.partition.field == topics.DeadLetter && a.reason == "refused"
			if refused || a.key == s.key() && a.partition == s.partition {
				t.copies[found] = append(t.copies[found], i)
			}
		}
	}
	// An invalid event holds up its partition until it is a dead letter.
	for _, r := range t.requests {
		for _, e := range r.events {
			if p := e.partition; e.tag.invalid() {
				t.faults = append(t.faults, Fault{InvalidRecord, Span{r.sent, t.arrived(e)}, p.field, p.index})
			}
		}
	}
}

// arrived gives the time of the event's first record, or the end of the run.
func (t *transcript) arrived(e event) time.Duration {
	if copies := t.copies[e.tag]; len(copies) > 0 {
		return t.arrivals[copies[0]].at
	}
	return t.atEnd.at
}

// silence is when senders sent nothing, not even again.
func (t *transcript) silence() Span { return Span{trafficTime - retryPause, t.afterSilence.at} }

func (t *transcript) meets(kind Kind, during Span) bool {
	return slices.ContainsFunc(t.faults, func(f Fault) bool { return f.Kind == kind && f.overlaps(during) })
}

// spansOf gives the times of the chosen faults, each with the time that the bridge may take to learn of its end.
func (t *transcript) spansOf(chosen func(Fault) bool) (spans []Span) {
	for _, f := range t.faults {
		if !chosen(f) {
			continue
		}
		if f.Kind == Compacted || f.Kind == WriteDenied {
			f.Until += configInterval
		}
		spans = append(spans, f.Span)
	}
	return spans
}

// longestCalm gives the longest part of a span that none of the troubles touches.
func longestCalm(within Span, troubles []Span) (longest time.Duration) {
	slices.SortFunc(troubles, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	calmSince := within.From
	for _, trouble := range troubles {
		longest = max(longest, min(trouble.From, within.Until)-calmSince)
		calmSince = max(calmSince, trouble.Until)
	}
	return max(longest, within.Until-calmSince)
}
