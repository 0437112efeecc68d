package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

type reprocessOptions struct {
	rangeFlags
	prefix   string
	ids      []string
	provider providerFlag
}

func (a *app) reprocessCommand() *cobra.Command {
	var o reprocessOptions
	cmd := &cobra.Command{
		Use:   "reprocess raw|dead_letter",
		Short: "Turn stored deliveries into events again",
		Long: `Run the deliveries in the raw archive or the dead letters through this release's normalizer, and publish their events.

A delivery keeps its time of receipt, so its events keep their ids. What is still unreadable is reported, and not
written as a dead letter again. A delivery with a missing part or an unknown format is reported and makes the exit status 1.
A dry run lists each delivery: its time of receipt, ID and provider, and what it would give.
A run that stops early prints the command that goes on from there.

` + timeHelp,
		Example: `  wabridge reprocess dead_letter --dry-run
  wabridge reprocess dead_letter --since 7d
  wabridge reprocess dead_letter --id 5f0c2a9e41b7d3c8a6e1f49b0d7c3e52 --provider enablex
  wabridge reprocess raw --since 2026-01-01 --to-prefix rebuilt`,
		ValidArgs: []string{topics.Raw, topics.DeadLetter},
		Args:      cobra.MatchAll(needs("raw or dead_letter"), cobra.ExactArgs(1)),
		RunE:      func(cmd *cobra.Command, args []string) error { return a.reprocess(cmd, args[0], &o) },
	}
	o.addTo(cmd)
	cmd.Flags().StringVar(&o.prefix, "to-prefix", "", "write to the topics of this `prefix` (default: those of WABRIDGE_TOPIC_PREFIX)")
	cmd.Flags().StringSliceVar(&o.ids, "id", nil, "only these deliveries, by `ID`")
	cmd.Flags().Var(&o.provider, "provider", "read the bodies as those of "+providerChoices()+" (default: that of the route which each came to)")
	return cmd
}

func (a *app) reprocess(cmd *cobra.Command, source string, o *reprocessOptions) error {
	ids, err := termsOf(cmd, "id", o.ids)
	if err != nil {
		return err
	}
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	sources, err := fieldsNamed(s.Layout(), []string{source}, cmd.ValidArgs)
	if err != nil {
		return err
	}
	config := s.Producer()
	config.Layout.ArchiveRaw, config.SkipDeadLetters = false, true
	if cmd.Flags().Changed("to-prefix") {
		config.Layout.Prefix = o.prefix
		if err := settings.CheckTopicPart(o.prefix); err != nil {
			return usagef("--to-prefix: %w", err)
		}
	}
	run := &reprocessing{
		numbers: s.Numbers(), provider: schemas.Provider(o.provider), named: map[string]bool{},
		timeout: max(30*time.Second, 10*s.KafkaTimeout), bar: a.newProgress(), listing: newRecordPrinter(a.stdout),
	}
	for _, id := range ids {
		run.named[id.String()] = false
	}
	if o.dryRun && isTerminal(a.stdout) {
		run.bar.drawn = false // the listing would run through it
	}
	reader, err := o.open(cmd, s.Cluster(), selectFields(s.Layout(), sources), run.bar)
	if err != nil {
		return err
	}
	defer reader.Close()

	verb := "Would reprocess"
	if !o.dryRun {
		producer, err := daemon.OpenKafka(cmd.Context(), s, config, a.logger(s))
		if err != nil {
			return err
		}
		defer producer.Close()
		verb, run.publisher = "Reprocessed", producer
	}
	err = reader.Deliveries(cmd.Context(), run.take, run.publish)
	run.bar.sayf("%s %s into %s on %s; %d still unreadable, %d skipped.",
		verb, counted(run.deliveries, "delivery"), counted(run.events, "event"), config.Layout.Topic("*"), run.unreadable, run.skipped)
	if err == nil && run.skipped > 0 {
		return fmt.Errorf("%s could not be opened; all others are done", counted(run.skipped, "delivery"))
	}
	// A run that goes on from offsets may have done some already.
	if missing := run.missing(); err == nil && len(missing) > 0 && len(o.offsets) == 0 {
		return fmt.Errorf("%s has no delivery %q in the range; 'wabridge reprocess %s --dry-run' lists those that it has",
			s.Layout().Topic(sources[0]), strings.Join(missing, ", "), sources[0])
	}
	return o.sayHowToGoOn(cmd, reader, err)
}
