package main

import (
	"context"
	"errors"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/forward"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
	"github.com/wabridge/wabridge/topics"
)

// tailing picks, words and forwards records for tail.
type tailing struct {
	*recordPrinter
	notes   *progress
	layout  topics.Layout
	from    selection
	filter  search.Filter
	asJSON  bool
	handler *forward.Handler // nil unless events are forwarded

	forwarded, refused int
}

// take shows the records that pass. It goes by the command's context, since a reader's would keep a retry going after Ctrl-C.
func (t *tailing) take(ctx context.Context) func(context.Context, topics.Record) error {
	return func(_ context.Context, r topics.Record) error {
		if !t.keeps(r) {
			return nil
		}
		return t.show(ctx, r)
	}
}

func (t *tailing) keeps(r topics.Record) bool {
	if !t.from.has(r) || r.Time.Before(t.filter.Since) {
		return false
	}
	if search.IsPart(t.layout, r) {
		part := search.PartOf(r)
		// As a line, the first part stands for them all.
		return (t.asJSON || part.Part <= 1) && t.filter.KeepsDelivery(part)
	}
	keeps, _ := t.filter.KeepsEvent(r.Value) // what is no event fits no filter
	return keeps
}

func (t *tailing) show(ctx context.Context, r topics.Record) error {
	switch {
	case search.IsPart(t.layout, r):
		return t.showPart(search.PartOf(r), r)
	case t.handler != nil:
		return t.forward(ctx, r)
	case t.asJSON:
		return t.printJSON(r.Value)
	}
	return t.print([]byte(line.Event(r.Value)))
}

func (t *tailing) showPart(part search.Delivery, r topics.Record) error {
	if !t.asJSON {
		return t.print([]byte(part.Line(r.Time)))
	}
	value, err := part.JSON()
	if err != nil {
		return err
	}
	return t.printJSON(value)
}

func (t *tailing) forward(ctx context.Context, r topics.Record) error {
	// The answer may be long in coming.
	if err := t.flush(ctx); err != nil {
		return err
	}
	answer, err := t.handler.Post(ctx, r.Headers(), r.Value, func(cause string) {
		t.notes.sayf("%s is down (%s). Trying until it answers.", t.handler, cause)
	})
	if errors.Is(err, forward.ErrNoCloudEvent) {
		t.notes.warn(r.Position + " is not forwarded: " + err.Error())
		return nil
	}
	if err != nil {
		return err
	}
	if t.forwarded++; !answer.IsSuccess() {
		t.refused++
	}
	if t.asJSON {
		t.notes.sayf("%s  %s", answer, r.Header("ce_id"))
		return t.printJSON(r.Value)
	}
	return t.print([]byte(answer.String() + "  " + line.Event(r.Value)))
}

func (t *tailing) sayTotals() {
	t.notes.sayf("Showed %s.", counted(t.lines, "record"))
	if t.handler != nil {
		t.notes.sayf("Forwarded %s to %s, which took %d.", counted(t.forwarded, "event"), t.handler, t.forwarded-t.refused)
	}
}
