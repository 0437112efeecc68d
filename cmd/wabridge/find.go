package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
)

type findOptions struct {
	times   timeFlags
	filters filterFlags
	asJSON  bool
}

func (a *app) findCommand() *cobra.Command {
	var o findOptions
	cmd := &cobra.Command{
		Use:   "find TERM",
		Short: "Show what happened to a message, a user or a delivery",
		Long: `Search every topic of events and the dead letters, and print one timeline, oldest first.

TERM is a message ID, event ID, phone number, user ID or delivery ID. It is found wherever an event holds it,
so a message ID also finds the replies and reactions to it, but never as a piece of a longer number or ID.
A delivery ID is looked for in the raw archive too. A redelivered event is shown once.
A line has the time at which the event occurred. The exit status is 1 if nothing matches.

` + filterHelp + "\n" + timeHelp,
		Example: `  wabridge find wamid.HBgLMTU1NTAxMDAxNDIVAgARGBI1RjQ3
  wabridge find '+1 555 010 0142' --since today
  wabridge find 15550100001 --type failed --since 30d --json`,
		Args: needs("a message ID, event ID, phone number, user ID or delivery ID"),
		RunE: func(cmd *cobra.Command, words []string) error { return a.find(cmd, words, &o) },
	}
	o.times.addTo(cmd, "7d", "the end when the command starts")
	o.filters.addTo(cmd)
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "print JSON lines, as tail does")
	cmd.SetFlagErrorFunc(explainFlag)
	return cmd
}

func (o *findOptions) query(cmd *cobra.Command, words []string) (q search.Query, err error) {
	// A phone number with spaces needs no quotes.
	if q.Term, err = search.ParseTerm(strings.Join(words, " ")); err != nil {
		return q, usagef("the term: %w", err)
	}
	if len(words) > 1 && !q.Term.IsNumber() {
		return q, usagef("give one term, not %d; every topic is searched, and --kind and --type narrow the search", len(words))
	}
	if !cmd.Flags().Changed("since") {
		o.times.since.Time = search.DefaultSince(o.times.until.Time, time.Now())
	}
	q.Filter, err = o.filters.filter(cmd, o.times)
	return q, err
}

func (a *app) find(cmd *cobra.Command, words []string, o *findOptions) error {
	q, err := o.query(cmd, words)
	if err != nil {
		return err
	}
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	ctx, bar, out := cmd.Context(), a.newProgress(), newRecordPrinter(a.stdout)
	var read int64
	q.Warn, q.Progress = bar.warn, func(done, total int64) {
		read = done
		bar.set(done, total)
	}
	err = search.Run(ctx, s.Cluster(), s.Layout(), q, func(m search.Match) error {
		if !o.asJSON {
			return out.print([]byte(m.Line()))
		}
		value, err := m.JSON()
		if err != nil {
			return err
		}
		return out.printJSON(value)
	})
	bar.clear()
	err = cmp.Or(err, out.flush(ctx))
	searched := fmt.Sprintf("%s written since %s", counted(int(read), "record"), &o.times.since)
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case err != nil:
		return err
	case out.lines == 0:
		return fmt.Errorf("nothing matches in %s\n%s", searched, hintsFor(q))
	}
	bar.sayf("Found %d in %s.", out.lines, searched)
	return nil
}

// hintsFor says how a search that found nothing might find more.
func hintsFor(q search.Query) string {
	hints := []string{"Look further back with --since, such as --since 30d."}
	if q.Term.IsNumber() {
		hints = append(hints, "A phone number must be whole, with its country code.")
	} else {
		hints = append(hints, "An ID must be whole, and its capitals count.")
	}
	if !q.Filter.IsOpen() {
		hints = append(hints, "Try it without the filters.")
	}
	return strings.Join(hints, " ")
}
