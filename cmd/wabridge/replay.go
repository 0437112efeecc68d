package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

const toStdout = "-"

type replayOptions struct {
	rangeFlags
	to     string
	filter eventFilter
}

func (a *app) replayCommand() *cobra.Command {
	var o replayOptions
	cmd := &cobra.Command{
		Use:   "replay FIELD... --to TOPIC|-",
		Short: "Copy a range of events to a topic or to standard output",
		Long: `Copy a range of events to a topic, or to standard output as JSON lines.

A copy keeps its key, headers, value and order, and gains the header replayed_from.
Events written after the command starts are not read, so the topic may be one of those being read.
A run that stops early prints the command that goes on from there.

` + timeHelp,
		Example: `  wabridge replay messages --since 2h --to billing.backfill
  wabridge replay messages --since 2026-01-30 --until 2026-01-31 --kind status --to - > statuses.jsonl
  wabridge replay messages calls --since 7d --waba 100000000000001 --to audit --dry-run`,
		Args: needs("a field, such as messages"),
		RunE: func(cmd *cobra.Command, fields []string) error { return a.replay(cmd, fields, &o) },
	}
	o.addTo(cmd)
	cmd.Flags().StringVar(&o.to, "to", "", "the `topic` to write to, or - for standard output")
	cmd.Flags().StringSliceVar(&o.filter.wabas, "waba", nil, "only events of these accounts, by `ID`")
	cmd.Flags().StringSliceVar(&o.filter.numbers, "phone-number-id", nil, "only events of these numbers, by `ID`")
	cmd.Flags().StringSliceVar(&o.filter.kinds, "kind", nil, "only events of these `kinds`, such as message or status")
	_ = cmd.MarkFlagRequired("to") // fails only for a flag that is not there
	return cmd
}

func (o *replayOptions) check(cmd *cobra.Command, fields []string, layout topics.Layout) error {
	for _, field := range fields {
		if field == topics.DeadLetter || field == topics.Raw {
			return usagef("%s holds deliveries, not events; did you mean 'wabridge reprocess %[1]s'?", field)
		}
	}
	// An unset shell variable must not widen the replay to everything.
	for _, name := range []string{"waba", "phone-number-id", "kind"} {
		if values, _ := cmd.Flags().GetStringSlice(name); cmd.Flags().Changed(name) && (len(values) == 0 || slices.Contains(values, "")) {
			return usagef("--%s has an empty value", name)
		}
	}
	return cmp.Or(checkChoices("field", fields, eventFields(layout)), checkChoices("kind", o.filter.kinds, eventKinds()), checkTarget(o.to, layout))
}

func (a *app) replay(cmd *cobra.Command, fields []string, o *replayOptions) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	if err := o.check(cmd, fields, s.Layout()); err != nil {
		return err
	}
	bar := a.newProgress()
	if o.to == toStdout && !o.dryRun && isTerminal(a.stdout) {
		bar.drawn = false // the events would run through it
	}
	o.filter.fields = selectFields(s.Layout(), fields)
	reader, err := o.open(cmd, s.Cluster(), o.filter.fields, bar)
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
		replayed, err = countEvents(cmd.Context(), reader, &o.filter)
	case o.to == toStdout:
		replayed, err = printEvents(cmd.Context(), reader, &o.filter, newRecordPrinter(a.stdout))
	default:
		replayed, err = reader.CopyTo(cmd.Context(), s.Producer(), o.to, o.filter.keep)
	}
	if o.filter.strangers > 0 {
		bar.warn("the filters left out " + counted(o.filter.strangers, "record") + " that held no event")
	}
	bar.sayf("%s %s to %s, of %d read in the range.", verb, counted(replayed, "event"), target, o.filter.seen)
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

// eventFilter passes an event of its fields that fits each of the lists that is not empty.
type eventFilter struct {
	fields                selection
	wabas, numbers, kinds []string
	seen, strangers       int
}

func (f *eventFilter) keep(record topics.Record) bool {
	if !f.fields.has(record) {
		return false
	}
	f.seen++
	if len(f.wabas)+len(f.numbers)+len(f.kinds) == 0 {
		return true
	}
	var event struct {
		Kind          string `json:"kind"`
		WABAID        string `json:"waba_id"`
		PhoneNumberID string `json:"phone_number_id"`
	}
	if json.Unmarshal(record.Value, &event, jsontext.AllowDuplicateNames(true)) != nil || event.Kind == "" {
		f.strangers++
		return false
	}
	fits := func(list []string, value string) bool { return len(list) == 0 || slices.Contains(list, value) }
	return fits(f.wabas, event.WABAID) && fits(f.numbers, event.PhoneNumberID) && fits(f.kinds, event.Kind)
}

func eventKinds() []string {
	kinds := []string{string(schemas.KindChange)}
	for _, field := range schemas.Fields() {
		for _, kind := range field.Kinds {
			kinds = append(kinds, string(kind))
		}
	}
	return kinds
}
