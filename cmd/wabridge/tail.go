package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/forward"
	"github.com/wabridge/wabridge/topics"
)

type tailOptions struct {
	times                            timeFlags
	filters                          filterFlags
	last                             uint32
	fromBeginning, exitAtEnd, asJSON bool
	forwardTo                        string
}

func (a *app) tailCommand() *cobra.Command {
	var o tailOptions
	cmd := &cobra.Command{
		Use:   "tail [FIELD...]",
		Short: "Show events and dead letters as they arrive, or forward events to a handler",
		Long: `Show events and dead letters as they arrive, one line each. It joins no consumer group.

With no FIELD it reads every event topic and the dead letters. A FIELD may also be dead_letter, raw or a topic's name.
With --from-beginning, --since, --until or -n it first shows what is stored.
With --json an event is printed as it is stored. A delivery's body need be neither JSON nor one line,
so it is printed inside an object that also has its headers.

--forward-to posts each event as a CloudEvent in HTTP binary mode, one at a time and in order, and prints each answer.
While the handler cannot be reached, or answers 429, 502, 503 or 504, the event is sent again and the rest wait.
After any other 3xx, 4xx or 5xx the event is not sent again: the next follows, and with --exit-at-end the exit status is 1.

` + filterHelp + "\n" + timeHelp,
		Example: `  wabridge tail
  wabridge tail -n 10 --type failed
  wabridge tail dead_letter --since 12h --exit-at-end
  wabridge tail messages --json | jq .data
  wabridge tail messages --forward-to http://localhost:3000/events`,
		RunE: func(cmd *cobra.Command, fields []string) error { return a.tail(cmd, fields, &o) },
	}
	o.times.addTo(cmd, "now", "never")
	o.filters.addTo(cmd)
	cmd.Flags().BoolVar(&o.fromBeginning, "from-beginning", false, "first show all that the topics hold already")
	cmd.Flags().Uint32VarP(&o.last, "last", "n", 0, "first show only the last `count` of the stored records")
	cmd.Flags().BoolVar(&o.exitAtEnd, "exit-at-end", false, "do not wait for new records")
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "print JSON lines")
	cmd.Flags().StringVar(&o.forwardTo, "forward-to", "", "post each event to this `URL`, or to this port of localhost")
	cmd.SetFlagErrorFunc(explainFlag)
	return cmd
}

func (a *app) tail(cmd *cobra.Command, fields []string, o *tailOptions) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	t, err := a.newTailing(cmd, s.Layout(), fields, o)
	if err != nil {
		return err
	}
	if t.handler != nil {
		defer t.handler.Close()
	}
	ctx := cmd.Context()
	reader, err := topics.OpenReader(ctx, s.Cluster(), t.wanted(o.last))
	if err != nil {
		return err
	}
	defer reader.Close()

	// Nothing more can be written before a time that has passed.
	exitAtEnd := o.exitAtEnd || !t.filter.Until.IsZero() && t.filter.Until.Before(time.Now())
	if err := t.from.checkPresent(reader); err != nil {
		if exitAtEnd {
			return err
		}
		t.notes.warn(err.Error())
	}
	switch {
	case cmd.Flags().Changed("last"):
		err = t.showLast(ctx, reader, int(o.last))
	case o.fromBeginning || o.times != timeFlags{}:
		err = reader.Records(ctx, t.take(ctx), t.flush)
	case exitAtEnd:
		t.notes.warn("without --from-beginning, --since or -n, --exit-at-end has nothing to show")
	}
	if err == nil && !exitAtEnd {
		err = t.follow(ctx, reader)
	}
	if ctx.Err() != nil {
		// Following has no other end.
		if err = nil; exitAtEnd {
			err = errInterrupted
		}
	}
	err = cmp.Or(err, t.flush(ctx))
	t.sayTotals()
	if err == nil && exitAtEnd && t.refused > 0 {
		return fmt.Errorf("the handler did not take %s", counted(t.refused, "event"))
	}
	return err
}

func (a *app) newTailing(cmd *cobra.Command, layout topics.Layout, names []string, o *tailOptions) (*tailing, error) {
	fields, err := fieldsNamed(layout, names, readableFields(layout))
	if err != nil {
		return nil, err
	}
	if len(fields) == 0 || slices.Contains(fields, allFields) {
		fields = append(fields, allFields, topics.DeadLetter)
	}
	t := &tailing{
		recordPrinter: newRecordPrinter(a.stdout), notes: &progress{out: a.stderr},
		layout: layout, from: selectFields(layout, fields), asJSON: o.asJSON,
	}
	if t.filter, err = o.filters.filter(cmd, o.times); err != nil || !cmd.Flags().Changed("forward-to") {
		return t, err
	}
	if !slices.ContainsFunc(fields, func(field string) bool { return !holdsDeliveries(field) }) {
		return nil, usagef("--forward-to posts events, and %s holds deliveries", fields[0])
	}
	if t.handler, err = forward.To(o.forwardTo); err != nil {
		return nil, usagef("--forward-to: %w", err)
	}
	return t, nil
}

// recordsPerLine allows for the parts of a large delivery, and for the markers of transactions.
const recordsPerLine = 8

func (t *tailing) wanted(last uint32) topics.Range {
	wanted := topics.Range{Topics: t.from.topics, Optional: t.from.former, Since: t.filter.Since, Until: t.filter.Until, Warn: t.notes.warn}
	// Otherwise the last that pass may be anywhere.
	if t.filter.IsOpen() && t.filter.Until.IsZero() && t.from.sifted == "" {
		wanted.Last = int64(last) * recordsPerLine
	}
	return wanted
}

func (t *tailing) showLast(ctx context.Context, reader *topics.Reader, count int) error {
	if count == 0 {
		return nil
	}
	var last []topics.Record
	err := reader.Records(ctx, func(_ context.Context, r topics.Record) error {
		if t.keeps(r) {
			last = append(last[max(0, len(last)+1-count):], r)
		}
		return nil
	}, t.flush)
	for i := 0; i < len(last) && err == nil; i++ {
		err = t.show(ctx, last[i])
	}
	return cmp.Or(err, t.flush(ctx))
}

func (t *tailing) follow(ctx context.Context, reader *topics.Reader) error {
	t.notes.sayf("Waiting for new records on %s. Ctrl-C stops.", cmp.Or(t.from.pattern, strings.Join(t.from.topics, ", ")))
	if t.filter.Until.IsZero() {
		return reader.Follow(ctx, t.take(ctx), t.flush)
	}
	untilThen, cancel := context.WithDeadline(ctx, t.filter.Until)
	defer cancel()
	if err := reader.Follow(untilThen, t.take(ctx), t.flush); !errors.Is(err, untilThen.Err()) {
		return err
	}
	return nil
}
