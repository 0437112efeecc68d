package produce

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// fail deals with the records that kgo gave up on. It does so only when sending them again as they were cannot help.
func (r *round) fail(failed []sentRecord) {
	t, p, cause := r.writer, r.partition, r.cause()
	t.health.Failed(p.at, cause, time.Now())
	isInvalid := kafka.IsInvalid(cause)
	for i := range slices.Backward(failed) {
		w := failed[i].write
		if w.next = failed[i].index; isInvalid && w.hasUntried() {
			w.items[w.next].refusedIn = cmp.Or(w.items[w.next].refusedIn, t.era())
		}
	}
	if kafka.IsTooLarge(cause) {
		t.metrics.errors.WithLabelValues(causeTooLarge).Inc()
		t.warnings.warn("Kafka refused a batch for its size; sending smaller ones", zap.String("topic", t.name))
		t.wakeMonitor()
	}
	switch {
	case !kafka.IsRecordFault(cause):
		r.failWrites(failed, cause)
	case len(failed) > 1:
		p.window, p.isDue = len(failed)/2, true
	default:
		p.window, p.isDue = 1, true
		t.judge(&failed[0], cause)
	}
}

// cause prefers the broker's own words to kgo's.
func (r *round) cause() error {
	code, isBrokers := errors.AsType[*kerr.Error](r.err)
	switch {
	case !isBrokers:
		return cmp.Or(r.err, errors.New("the client answered records out of order"))
	case errors.Is(r.refusal, code):
		return r.refusal
	}
	return kafka.Refusal(code, "")
}

func (r *round) failWrites(failed []sentRecord, cause error) {
	p := r.partition
	r.client.isDistrusted = true
	if kafka.IsAny(cause, kerr.UnknownTopicOrPartition, kerr.UnknownTopicID) {
		r.writer.wakeMonitor()
	}
	// No record that may itself be the cause, or it would keep the trouble going. None that would overtake a suspect.
	if p.canary = nil; health.IsTopicWide(cause) && len(failed[0].write.suspects) == 0 {
		p.canary = failed[0].clone()
	}
	for i := range failed {
		p.end(failed[i].write, cause)
	}
}

// sendCanaries tries the refused partitions that have no traffic. An unready bridge would else never learn that they are well.
func (t *topicWriter) sendCanaries() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range t.shape.Load().partitions {
		if p.canary != nil && p.round == nil && len(p.queue) == 0 {
			p.canary.Timestamp = time.Now()
			p.queue = append(p.queue, &write{writer: t, partition: p, items: []item{{made: p.canary}}, isOver: true, isAbandoned: true})
			p.canary, p.isDue = nil, true
			t.sendRound(p)
		}
	}
}

// judge deals with a record that was refused in a round of its own.
func (t *topicWriter) judge(r *sentRecord, refusal error) {
	w, size := r.write, kafka.RecordSize(&r.Record)
	switch isPart, isTooLarge := r.route == nil, kafka.IsTooLarge(refusal); {
	case isPart && isTooLarge && size > kafka.MinBatchBytes:
		t.partBytes.Store(int64(max(size/2, kafka.MinBatchBytes)))
		w.partition.end(w, errTryAgain)
	case isPart && (isTooLarge || t.name == t.deadLetterTopic):
		w.partition.end(w, refusal) // there is nowhere else to put it
	case isTooLarge:
		w.next++
		r.settle(&schemas.Fault{
			Reason: schemas.ReasonTooLarge, Detail: fmt.Sprintf("%s needs %d bytes, which is more than a record of %s holds", r.describe(), size, t.name),
		})
	default:
		t.suspect(r, refusal)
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
