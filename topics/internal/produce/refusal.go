package produce

import (
	"fmt"
	"time"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// A record that Kafka refuses alone is left out, and its delivery becomes a dead letter. But a topic may refuse every record, and
// must not be emptied into the dead letters. So the record is only a suspect, until the topic has taken another since it first refused it.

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
	acknowledgements int
	// refusedIn has each suspect's first refusal. It goes by event ID, so that it holds for a provider's retry.
	refusedIn map[string]era
	// inARow counts the suspects since the last acknowledgement.
	inARow int
	// waiting are the writes that have only suspects left.
	waiting []*write
}

// era is the time between two acknowledgements of a topic. The first is 1.
type era int

func (s *suspicions) era() era { return era(s.acknowledgements + 1) }

// judge deals with a record that was refused in a round of its own.
func (t *topicWriter) judge(r recordOfWrite, refusal error) {
	w, p := r.write, r.write.partition
	switch {
	case kafka.IsTooLarge(refusal) && r.route == nil:
		p.end(w, t.shrinkParts(r.record, refusal))
	case r.route == nil && t.name == t.deadLetterTopic:
		p.end(w, refusal) // there is nowhere else to put it
	case kafka.IsTooLarge(refusal):
		w.next++
		t.settle(r, &schemas.Fault{
			Reason: schemas.ReasonTooLarge, Detail: fmt.Sprintf("%s needs %d bytes, which is more than a record of %s holds", r.describe(), r.size, t.name),
		})
	default:
		w.next++
		t.suspect(r, refusal)
	}
}

func (t *topicWriter) shrinkParts(part *record, refusal error) error {
	if part.size <= kafka.MinBatchBytes {
		return refusal
	}
	t.partBytes.Store(int64(max(part.size/2, kafka.MinBatchBytes)))
	return errTryAgain
}

func (t *topicWriter) suspect(r recordOfWrite, refusal error) {
	fault := &schemas.Fault{Reason: schemas.ReasonRefused, Detail: fmt.Sprintf("%s refuses %s: %v", t.name, r.describe(), refusal)}
	id := r.identity()
	first, isKnown := t.refusedIn[id]
	if !isKnown {
		if t.refusedIn == nil || len(t.refusedIn) >= maxRemembered {
			t.refusedIn = map[string]era{}
		}
		first, t.refusedIn[id] = r.refusedIn, r.refusedIn
		t.inARow++
	}
	if first < t.era() && t.inARow < suspectsOfATopic {
		t.settle(r, fault)
		return
	}
	w := r.write
	if t.inARow >= suspectsOfATopic {
		t.health.Failed(w.partition.at, fmt.Errorf("%w: %w", health.ErrRefusesAll, refusal), time.Now())
	}
	r.state, r.fault = suspected, fault
	if w.suspects = append(w.suspects, r.record); len(w.suspects) >= maxSuspectsInARow {
		w.next = len(w.records)
	}
}

// condemnOvertaken leaves out the suspects of a write that has had a later record acknowledged.
func (t *topicWriter) condemnOvertaken(w *write) {
	for _, suspect := range w.suspects {
		t.settle(recordOfWrite{suspect, w}, suspect.fault)
	}
	w.suspects = nil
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

// explainDelay adds what is known of why a write was not acknowledged in time.
func (t *topicWriter) explainDelay(w *write, cause error) error {
	cause = fmt.Errorf("kafka did not acknowledge in time: %w", cause)
	if len(w.suspects) > 0 {
		return fmt.Errorf("%w: %s; it becomes a dead letter once the topic takes another record", cause, w.suspects[0].fault.Detail)
	}
	if delay := t.health.Delay(w.partition.at, time.Now()); delay != nil {
		return fmt.Errorf("%w: %w", cause, delay)
	}
	return cause
}
