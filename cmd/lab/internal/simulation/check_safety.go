package simulation

import (
	"fmt"
	"slices"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// compactionNotice is how long the bridge may go on writing to a topic that has become compacted.
const compactionNotice = configInterval + 5*time.Second

// copiesAddedBy has the faults that can leave the bridge not knowing whether Kafka has a record.
var copiesAddedBy = map[Kind]int{
	LostAnswer: 1, TopicDeleted: 1, Outage: 1, Freeze: 1,
	// After a stop, a delivery can be both in the main queue and in the backlog that it was moving to.
	Restart: 2, Kill: 2, PowerCut: 2,
	// The bridge hangs up on what is in flight, or a retry could land on the compacted topic much later.
	Compacted: 1,
}

func (e event) String() string { return fmt.Sprintf("%s on %s", e.tag, e.partition) }

func (t *transcript) losses() (breaches []string) {
	for _, r := range t.requests {
		for _, e := range r.events {
			if r.acknowledged > 0 && len(t.copies[e.tag]) == 0 {
				breaches = append(breaches, fmt.Sprintf("%s was acknowledged at %s and never arrived", e, seconds(r.acknowledged)))
			}
		}
	}
	for _, a := range t.arrivals {
		if a.partition.field == topics.DeadLetter && !slices.ContainsFunc(a.tags, tag.invalid) {
			breaches = append(breaches, fmt.Sprintf("a sound body became a dead letter (%s) at %s: %s", a.reason, seconds(a.at), a.tags))
		}
	}
	return breaches
}

// overtakers can compare all events of a stream, since its one sender sent each body after the 200 of the one before.
func (t *transcript) overtakers() (breaches []string) {
	previous := map[stream]event{}
	for _, r := range t.requests {
		for _, e := range r.events {
			if e.tag.invalid() || len(t.copies[e.tag]) == 0 {
				continue
			}
			if before, ok := previous[e.stream]; ok && t.copies[e.tag][0] < t.copies[before.tag][0] {
				breaches = append(breaches, fmt.Sprintf("%s arrived at %s, before %s at %s",
					e, seconds(t.arrived(e)), before.tag, seconds(t.arrived(before))))
			}
			previous[e.stream] = e
		}
	}
	return breaches
}

// excessCopies allows an event one record for each time that it was sent, and those that the faults in its life can add.
func (t *transcript) excessCopies() (breaches []string) {
	for _, r := range t.requests {
		for _, e := range r.events {
			copies := t.copies[e.tag]
			if len(copies) <= r.attempts {
				continue
			}
			if added := t.copiesAdded(e, Span{r.sent, t.arrivals[copies[len(copies)-1]].at}); len(copies) > r.attempts+added {
				var times []string
				for _, i := range copies[:min(len(copies), 10)] {
					times = append(times, seconds(t.arrivals[i].at))
				}
				breaches = append(breaches, fmt.Sprintf("%s has %d records, at %s; it was sent %d times from %s, and faults explain %d more",
					e, len(copies), times, r.attempts, seconds(r.sent), added))
			}
		}
	}
	return breaches
}

func (t *transcript) copiesAdded(e event, life Span) (copies int) {
	for _, f := range t.faults {
		// News of a denial can arrive after it has ended, and the bridge then hangs up on a write that Kafka took.
		if stale := (Span{f.Until, f.Until + slowRoundTrip}); f.Kind == WriteDenied && f.Field == e.field &&
			stale.contains(t.arrived(e)) && t.meets(SlowAnswers, f.Span) {
			copies++
		}
		f.Until += patience // until the bridge has got over it
		if f.overlaps(life) && (f.Field == "" || f.Field == e.field || e.tag.invalid() && f.Field == topics.DeadLetter) {
			copies += copiesAddedBy[f.Kind]
		}
	}
	return copies
}

// writesToCompacted counts only the time in which the bridge could have asked.
func (t *transcript) writesToCompacted() (breaches []string) {
	unreachable := t.spansOf(func(f Fault) bool { return f.Kind == Outage || f.Kind == Freeze })
	for _, f := range t.faults {
		for _, a := range t.arrivals {
			if f.Kind == Compacted && f.blocks(a.partition) && f.contains(a.at) && longestCalm(Span{f.From, a.at}, unreachable) > compactionNotice {
				breaches = append(breaches, fmt.Sprintf("%s was written to %s at %s, compacted since %s", a.tags, a.partition, seconds(a.at), seconds(f.From)))
			}
		}
	}
	return breaches
}
