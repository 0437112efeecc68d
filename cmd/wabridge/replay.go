package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
	"github.com/wabridge/wabridge/topics"
)

const toStdout = "-"

type replayOptions struct {
	rangeFlags
	to      string
	filters filterFlags
}

func (a *app) replayCommand() *cobra.Command {
	var o replayOptions
	cmd := &cobra.Command{
		Use:   "replay FIELD... --to TOPIC|-",
		Short: "Copy a range of events to a topic or to standard output",
		Long: `Copy a range of events to a topic, or to standard output as JSON lines.
A FIELD may also be a topic's name, or all.

A copy keeps its key, headers, value and order, and gains the header replayed_from.
Events written after the command starts are not read, so the topic may be one of those being read.
A run that stops early prints the command that goes on from there.

` + filterHelp + "\n" + timeHelp,
		Example: `  wabridge replay messages --since 2h --to billing.backfill
  wabridge replay messages --since 2026-01-30 --until 2026-01-31 --kind status --to - > statuses.jsonl
  wabridge replay messages calls --since 7d --waba 100000000000001 --to audit --dry-run
  wabridge replay all --user +15550100142 --to - > user.jsonl`,
		Args: needs("a field, such as messages, or all"),
		RunE: func(cmd *cobra.Command, fields []string) error { return a.replay(cmd, fields, &o) },
	}
	o.addTo(cmd)
	cmd.Flags().StringVar(&o.to, "to", "", "the `topic` to write to, or - for standard output")
	o.filters.addTo(cmd)
	_ = cmd.MarkFlagRequired("to") // fails only for a flag that is not there
	return cmd
}

func (o *replayOptions) eventFilter(cmd *cobra.Command, names []string, layout topics.Layout) (*eventFilter, error) {
	fields, err := fieldsNamed(layout, names, readableFields(layout))
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(fields, holdsDeliveries); i >= 0 {
		return nil, usagef("%s holds deliveries, not events; did you mean 'wabridge reprocess %[1]s'?", fields[i])
	}
	filter, err := o.filters.filter(cmd, o.timeFlags)
	return &eventFilter{fields: selectFields(layout, fields), filter: filter}, cmp.Or(err, checkTarget(o.to, layout))
}

func (a *app) replay(cmd *cobra.Command, fields []string, o *replayOptions) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	filter, err := o.eventFilter(cmd, fields, s.Layout())
	if err != nil {
		return err
	}
	bar := a.newProgress()
	if o.to == toStdout && !o.dryRun && isTerminal(a.stdout) {
		bar.drawn = false // the events would run through it
	}
	reader, err := o.open(cmd, s.Cluster(), filter.fields, bar)
	if err != nil {
		return err
	}
	defer reader.Close()

	var replayed int
	verb, target := "Replayed", "the topic "+o.to
	if o.to == toStdout {
		target = "standard output"
	}
	switch {
	case o.dryRun:
		verb = "Would replay"
		replayed, err = countEvents(cmd.Context(), reader, filter)
	case o.to == toStdout:
		replayed, err = printEvents(cmd.Context(), reader, filter, newRecordPrinter(a.stdout))
	default:
		replayed, err = reader.CopyTo(cmd.Context(), s.Producer(), o.to, filter.keep)
	}
	if filter.strangers > 0 {
		bar.warn("the filters left out " + counted(filter.strangers, "record") + " that held no event")
	}
	bar.sayf("%s %s to %s, of %d read in the range.", verb, counted(replayed, "event"), target, filter.seen)
	if err != nil && o.to == toStdout && !o.dryRun {
		bar.sayf("If standard output is a file, add the rest to it with >>.")
	}
	return o.sayHowToGoOn(cmd, reader, err)
}

func countEvents(ctx context.Context, reader *topics.Reader, filter *eventFilter) (count int, err error) {
	err = reader.Records(ctx, func(_ context.Context, record topics.Record) error {
		if filter.keep(record) {
			count++
		}
		return nil
	}, func(context.Context) error { return nil })
	return count, err
}

func printEvents(ctx context.Context, reader *topics.Reader, filter *eventFilter, out *recordPrinter) (int, error) {
	err := reader.Records(ctx, func(_ context.Context, record topics.Record) error {
		if !filter.keep(record) {
			return nil
		}
		return out.printJSON(record.Value)
	}, out.flush)
	err = cmp.Or(err, out.flush(ctx)) // even a failure leaves whole lines
	return out.flushed, err
}

// eventFilter passes the events of its fields that fit its filter, and counts what it sees.
type eventFilter struct {
	fields          selection
	filter          search.Filter
	seen, strangers int
}

func (f *eventFilter) keep(record topics.Record) bool {
	if !f.fields.has(record) {
		return false
	}
	f.seen++
	keeps, err := f.filter.KeepsEvent(record.Value)
	if err != nil {
		f.strangers++
	}
	return keeps
}
