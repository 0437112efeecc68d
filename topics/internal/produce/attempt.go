package produce

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// publish makes attempts until one ends for another cause than a new session.
func (p *Producer) publish(ctx context.Context, plan *plan, batches []schemas.Batch) error {
	for {
		s, err := p.monitor.producerClient(ctx)
		if err != nil {
			return err
		}
		if err := p.attempt(ctx, s, plan, batches); !errors.Is(err, errClientReplaced) {
			return err
		}
	}
}

// attempt writes the batches from their start, which keeps their order however far an earlier attempt got.
func (p *Producer) attempt(ctx context.Context, s *producerClient, plan *plan, batches []schemas.Batch) error {
	w := newWrite(s)
	plan.fill(w, batches)
	if err := p.send(ctx, w); errors.Is(err, context.DeadlineExceeded) {
		return p.timedOut(w)
	} else if err != nil {
		return err
	}
	lacks := w.unackedTopics()
	var err error
	if lacks != nil {
		err = s.classifyErrors(ctx, lacks)
	}
	if err == nil || kafka.UnackedTopics(err) != nil {
		p.metrics.acknowledged(w, lacks, p.router.deadLetter)
	}
	if err == nil {
		w.recycle()
	}
	return err
}

// send returns nil once every record has its answer, good or bad.
func (p *Producer) send(ctx context.Context, w *produceCall) error {
	if err := p.abandonedWrites.wait(ctx, w); err != nil {
		return err
	}
	openers := w.openers()
	if len(openers) > 0 {
		if err := p.produceAndWait(ctx, w, func(i int) bool { return slices.Contains(openers, i) }); err != nil {
			return err
		}
		for _, i := range openers {
			if topic := w.records[i].Topic; w.shareOf(topic).err == nil {
				w.producerClient.written.add(topic)
			}
		}
	}
	return p.produceAndWait(ctx, w, func(i int) bool { return !slices.Contains(openers, i) })
}

func (p *Producer) produceAndWait(ctx context.Context, w *produceCall, chosen func(index int) bool) error {
	alone := p.writing.Add(1) == 1
	defer p.writing.Add(-1)
	w.send(chosen)
	if alone && p.config.Linger > 0 {
		w.producerClient.flushNow()
	}
	select {
	case <-w.done:
		return nil
	case <-w.producerClient.closed:
		return errClientReplaced
	case <-ctx.Done():
		p.abandonedWrites.add(w, &p.running)
		return ctx.Err()
	}
}

// classifyErrors words what a write lacks. It waits for the next session if that may get further.
func (s *producerClient) classifyErrors(ctx context.Context, lacks kafka.TopicErrors) error {
	verdict := error(lacks)
	for topic, err := range lacks {
		switch {
		case errors.Is(err, kgo.ErrClientClosed):
			return errClientReplaced
		case kafka.IsTooLarge(err) && s.Limit(topic) > kafka.MinBatchBytes:
			return s.shrink(ctx, topic)
		case !kafka.IsTopicFault(err):
			s.markForReplacement()
			verdict = kafka.PartialAckError{Cause: fmt.Errorf("writing to %s: %w", topic, err), Topics: lacks.RefusedTopics()}
		}
	}
	return verdict
}

// timedOut names the unfinished topics if only quiet ones are stalled, so that those need not hold up the busy one.
func (p *Producer) timedOut(w *produceCall) error {
	_, isOutage := p.abandonedWrites.on(p.router.messagesTopic)
	lacks := w.unackedTopics()
	if isOutage || p.abandonedWrites.count.Load() == 0 || p.monitor.outage() != nil || lacks == nil {
		return context.DeadlineExceeded
	}
	p.metrics.acknowledged(w, lacks, p.router.deadLetter)
	return kafka.PartialAckError{Cause: context.DeadlineExceeded, Topics: lacks.RefusedTopics()}
}

func (p *Producer) explainTimeout(err error) error {
	if !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	err = fmt.Errorf("kafka did not acknowledge in time: %w", err)
	if cause := p.monitor.outage(); cause != nil {
		return fmt.Errorf("%w: %w", err, cause)
	}
	return err
}
