package topics

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
)

// publish makes attempts until one ends for another cause than a new session.
func (p *Producer) publish(ctx context.Context, plan *plan, batches []schemas.Batch) error {
	for {
		s, err := p.monitor.session(ctx)
		if err != nil {
			return err
		}
		if err := p.attempt(ctx, s, plan, batches); !errors.Is(err, errSessionEnded) {
			return err
		}
	}
}

// attempt writes the batches from their start, which keeps their order however far an earlier attempt got.
func (p *Producer) attempt(ctx context.Context, s *session, plan *plan, batches []schemas.Batch) error {
	w := newWrite(s)
	plan.fill(w, batches)
	if err := p.send(ctx, w); errors.Is(err, context.DeadlineExceeded) {
		return p.timedOut(w)
	} else if err != nil {
		return err
	}
	lacks := w.lacking()
	var err error
	if lacks != nil {
		err = s.judge(ctx, lacks)
	}
	if err == nil || topicsLackedBy(err) != nil {
		p.metrics.acknowledged(w, lacks, p.router.deadLetter)
	}
	if err == nil {
		w.recycle()
	}
	return err
}

// send returns nil once every record has its answer, good or bad.
func (p *Producer) send(ctx context.Context, w *write) error {
	if err := p.stalls.wait(ctx, w); err != nil {
		return err
	}
	openers := w.openers()
	if len(openers) > 0 {
		if err := p.exchange(ctx, w, func(i int) bool { return slices.Contains(openers, i) }); err != nil {
			return err
		}
		for _, i := range openers {
			if topic := w.records[i].Topic; w.shareOf(topic).err == nil {
				w.session.written.add(topic)
			}
		}
	}
	return p.exchange(ctx, w, func(i int) bool { return !slices.Contains(openers, i) })
}

func (p *Producer) exchange(ctx context.Context, w *write, chosen func(index int) bool) error {
	alone := p.writing.Add(1) == 1
	defer p.writing.Add(-1)
	w.send(chosen)
	if alone && p.config.Linger > 0 {
		w.session.hurry()
	}
	select {
	case <-w.done:
		return nil
	case <-w.session.closed:
		return errSessionEnded
	case <-ctx.Done():
		p.stalls.add(w, &p.running)
		return ctx.Err()
	}
}

// judge words what a write lacks. It waits for the next session if that may get further.
func (s *session) judge(ctx context.Context, lacks refusalError) error {
	verdict := error(lacks)
	for topic, err := range lacks {
		switch {
		case errors.Is(err, kgo.ErrClientClosed):
			return errSessionEnded
		case isTooLarge(err) && s.limit(topic) > minLimit:
			return s.shrink(ctx, topic)
		case !isTopicFault(err):
			s.distrust()
			verdict = partialError{fmt.Errorf("writing to %s: %w", topic, err), lacks.RefusedTopics()}
		}
	}
	return verdict
}

// timedOut names the unfinished topics if only quiet ones are stalled, so that those need not hold up the busy one.
func (p *Producer) timedOut(w *write) error {
	_, isOutage := p.stalls.on(p.router.busy)
	lacks := w.lacking()
	if isOutage || p.stalls.count.Load() == 0 || p.monitor.outage() != nil || lacks == nil {
		return context.DeadlineExceeded
	}
	p.metrics.acknowledged(w, lacks, p.router.deadLetter)
	return partialError{context.DeadlineExceeded, lacks.RefusedTopics()}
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
