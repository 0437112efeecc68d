package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

// reprocessBytes bounds the events that wait to be written together. A small body may expand into many.
const reprocessBytes = 4 << 20

type reprocessOptions struct {
	rangeFlags
	prefix string
}

func (a *app) reprocessCommand() *cobra.Command {
	var o reprocessOptions
	cmd := &cobra.Command{
		Use:   "reprocess raw|dead_letter",
		Short: "Turn stored deliveries into events again",
		Long: `Run the deliveries in the raw archive or the dead letters through this release's normalizer, and publish their events.

A delivery keeps its time of receipt, so its events keep their ids. What is still unreadable is reported, and not
written as a dead letter again. A delivery with a missing part or an unknown format is reported and makes the exit status 1.
A run that stops early prints the command that goes on from there.

` + timeHelp,
		Example: `  wabridge reprocess dead_letter --dry-run
  wabridge reprocess dead_letter --since 7d
  wabridge reprocess raw --since 2026-01-01 --to-prefix rebuilt`,
		ValidArgs: []string{topics.Raw, topics.DeadLetter},
		Args:      cobra.MatchAll(needs("raw or dead_letter"), cobra.ExactArgs(1)),
		RunE:      func(cmd *cobra.Command, args []string) error { return a.reprocess(cmd, args[0], &o) },
	}
	o.addTo(cmd)
	cmd.Flags().StringVar(&o.prefix, "to-prefix", "", "write to the topics of this `prefix` (default: those of WABRIDGE_TOPIC_PREFIX)")
	return cmd
}

func (a *app) reprocess(cmd *cobra.Command, source string, o *reprocessOptions) error {
	if err := checkChoices("source", []string{source}, cmd.ValidArgs); err != nil {
		return err
	}
	s, err := a.settings(clientDefaults)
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
	run := &reprocessing{numbers: s.Numbers(), timeout: max(30*time.Second, 10*s.KafkaTimeout), bar: a.newProgress()}
	reader, err := o.open(cmd, s.Cluster(), selectFields(s.Layout(), []string{source}), run.bar)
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
	return o.sayHowToGoOn(cmd, reader, err)
}

// reprocessing is one run of reprocess.
type reprocessing struct {
	numbers   bridge.Numbers
	publisher bridge.Publisher // nil in a dry run
	timeout   time.Duration
	bar       *progress

	waiting      []schemas.Batch
	origins      []origin // of the waiting batches
	waitingBytes int

	deliveries, events, unreadable, skipped int
}

// origin is what a report needs beside the batch, whose Fault is cleared for publishing.
type origin struct {
	position string
	fault    *schemas.Fault
}

func (r *reprocessing) take(ctx context.Context, stored topics.StoredDelivery) error {
	if stored.Err != nil {
		r.skipped++
		r.bar.sayf("skipped: delivery %.64s at %s: %v", stored.ID, stored.Position, stored.Err)
		return nil //nolint:nilerr // it is counted, and must not stop the rest
	}
	batch := bridge.Split(stored.Delivery, r.numbers)
	r.origins = append(r.origins, origin{stored.Position, batch.Fault})
	batch.Fault, batch.Delivery.Body = nil, nil
	r.waiting = append(r.waiting, batch)
	for _, event := range batch.Events {
		r.waitingBytes += len(event.JSON)
	}
	if r.waitingBytes < reprocessBytes {
		return nil
	}
	return r.publish(ctx)
}

func (r *reprocessing) publish(ctx context.Context) error {
	if r.publisher != nil && len(r.waiting) > 0 {
		ctx, cancel := context.WithTimeout(ctx, r.timeout)
		defer cancel()
		if err := r.publisher.Publish(ctx, r.waiting); err != nil {
			return err
		}
	}
	for i, batch := range r.waiting {
		r.deliveries++
		r.events += len(batch.Events) - batch.LeftOut
		if cmp.Or(r.origins[i].fault, batch.Fault) != nil {
			r.unreadable++
		}
		for _, fault := range []*schemas.Fault{r.origins[i].fault, batch.Fault} {
			if fault != nil {
				r.bar.sayf("still unreadable: delivery %.64s at %s: %s: %s", batch.Delivery.ID, r.origins[i].position, fault.Reason, fault.Detail)
			}
		}
	}
	r.waiting, r.origins, r.waitingBytes = nil, nil, 0
	return nil
}
