package produce

import (
	"cmp"
	"fmt"
	"time"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
)

// A record that Kafka refuses alone is left out, and its delivery becomes a dead letter. But a topic may refuse every record, and must
// not be emptied into the dead letters. So the record is only a suspect, until the topic has taken another since it first refused it.

const (
	// maxSuspectsInARow bounds how many sound records are overtaken if a topic stops refusing all while they are tried.
	maxSuspectsInARow = 32
	// suspectsOfATopic refused with no acknowledgement between them make the refusal count as the topic's.
	suspectsOfATopic = 8
	maxRemembered    = 4096
)

// suspicions is guarded by its writer's mutex.
type suspicions struct {
	// acknowledgements counts the topic's rounds that had one.
	acknowledgements int64
	// refusals has each suspect's first. It goes by event ID, so that it holds for a provider's retry.
	refusals map[string]refusal
	// inARow counts the suspects since the last acknowledgement.
	inARow int
	// waiting are the writes that have only suspects left.
	waiting []*write
}

// era is the time between two acknowledgements of a topic. The first is 1.
type era int64

func (s *suspicions) era() era { return era(s.acknowledgements + 1) }

type refusal struct {
	in    era
	cause error
}

// suspect is an item of a write that is set aside.
type suspect struct {
	index int
	id    recordID
	fault *schemas.Fault
}

// suspect deals with a record that was refused alone as invalid.
func (t *topicWriter) suspect(r *sentRecord, cause error) {
	w, identity := r.write, r.identity()
	first, isKnown := t.refusals[identity]
	if !isKnown {
		if first = (refusal{t.era(), cause}); w.hasUntried() {
			first.in = cmp.Or(w.items[r.index].refusedIn, first.in)
		}
		if t.refusals == nil || len(t.refusals) >= maxRemembered {
			t.refusals = map[string]refusal{}
		}
		t.refusals[identity] = first
		t.inARow++
	}
	isTopics := t.inARow >= suspectsOfATopic
	if isTopics {
		t.health.Failed(w.partition.at, fmt.Errorf("%w: %w", health.ErrRefusesAll, cause), time.Now())
	}
	w.next++
	// A delivery that is stored already needs no proof: leaving its record out moves nothing to the dead letters.
	if !isTopics && (first.in < t.era() || t.config.SkipDeadLetters) {
		r.settle(t.refusedFault(r, cause))
	} else if t.setAside(r, cause); len(w.suspects) >= maxSuspectsInARow {
		w.next = len(w.items)
	}
}

func (t *topicWriter) refusedFault(r *sentRecord, cause error) *schemas.Fault {
	return &schemas.Fault{Reason: schemas.ReasonRefused, Detail: fmt.Sprintf("%s refuses %s: %v", t.name, r.describe(), cause)}
}

func (t *topicWriter) setAside(r *sentRecord, cause error) {
	r.write.suspects = append(r.write.suspects, suspect{r.index, r.id(), t.refusedFault(r, cause)})
}

// passOverSuspect spares a known suspect its round trip, once the one before it has been refused again.
// On a slow cluster no call would else get past them all.
func (t *topicWriter) passOverSuspect(r *sentRecord) (isPassedOver bool) {
	if n := len(r.write.suspects); n == 0 || n >= maxSuspectsInARow-1 {
		return false
	}
	known := t.refusals[r.identity()]
	if known.in == t.era() {
		t.setAside(r, known.cause)
	}
	return known.in == t.era()
}

// condemnOvertaken leaves out the suspects before a record that was acknowledged.
func (w *write) condemnOvertaken(acknowledged int) {
	for len(w.suspects) > 0 && w.suspects[0].index < acknowledged {
		s := w.suspects[0]
		w.suspects = w.suspects[1:]
		w.settle(s.index, func() recordID { return s.id }, s.fault)
	}
}

// retrySuspects follows an acknowledgement. Those that are refused again are left out.
func (t *topicWriter) retrySuspects() {
	waiting := t.waiting
	t.waiting = nil
	for _, w := range waiting {
		w.next, w.suspects = w.suspects[0].index, nil
		p := w.partition
		p.queue, p.isDue = append(p.queue, w), true
		t.sendRound(p)
	}
}
