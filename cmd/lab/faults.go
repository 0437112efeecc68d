package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/lab/internal/faults"
)

var spoolModes = map[string][]bool{"on": {true}, "off": {false}, "both": {true, false}}

func faultsCommand() *cobra.Command {
	var (
		bridge      subject
		options     faults.Options
		spool       string
		short, long bool
	)
	cmd := &cobra.Command{
		Use:   "faults",
		Short: "Prove that no acknowledged event is lost while things break",
		Long: `Post unique events to two bridges in front of three Apache Kafka nodes, retrying as Meta does,
while a seeded schedule breaks the bridges, the nodes and the network between them.
Then read Kafka back and compare it with what was sent.

A partial fault (freeze, acl, min-isr) breaks one partition or one topic. It lasts until events for
all the others have been answered 200 and seen in Kafka, and fails the run if they are not.

The seed fixes the bodies and the order of faults, but not how they fall together in time.`,
		Example: "  lab faults --short\n  lab faults --spool on --seed 7\n  lab faults --short --only acl,min-isr",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if options.Spools = spoolModes[spool]; options.Spools == nil {
				return fmt.Errorf("--spool %q: want on, off or both", spool)
			}
			if options.Batch < 1 {
				return fmt.Errorf("--batch %d: want 1 or more", options.Batch)
			}
			unset := func(flag string) bool { return !cmd.Flags().Changed(flag) }
			preset := func(flag string, option *int, value int) {
				if unset(flag) {
					*option = value
				}
			}
			if short {
				preset("events", &options.Events, 10_000)
				preset("faults", &options.Faults, len(options.Sorts))
			}
			if long {
				preset("events", &options.Events, 2_000_000/len(options.Spools))
				preset("faults", &options.Faults, len(options.Sorts))
				preset("batch", &options.Batch, 150)
				preset("rate", &options.Rate, 4000)
			}
			if !short && unset("seed") {
				options.Seed = rand.Uint64N(1_000_000)
			}
			return bridge.study(cmd.Context(), func(binary, dir string) error {
				options.Binary, options.Env, options.Dir = binary, bridge.env, dir
				return faults.Run(cmd.Context(), options, cmd.OutOrStdout(), cmd.ErrOrStderr())
			})
		},
	}
	flags := cmd.Flags()
	bridge.addFlags(flags)
	flags.StringVar(&spool, "spool", "both", "whether the bridges have a spool: on, off, or both in turn")
	flags.Uint64Var(&options.Seed, "seed", 0, "seed of the bodies and the schedule (default: random, or 0 with --short)")
	flags.IntVar(&options.Events, "events", 200_000, "with each --spool, go on until this many events are acknowledged")
	flags.IntVar(&options.Faults, "faults", 30, "go on until this many faults have happened")
	flags.StringSliceVar(&options.Sorts, "only", faults.Sorts(), "the `sorts` of fault to choose from")
	flags.IntVar(&options.Batch, "batch", 9, "the most items in one of a body's changes, of which it has up to three")
	flags.IntVar(&options.Rate, "rate", 0, "hold the load to this many events a second on average (default: no limit)")
	flags.DurationVar(&options.Limit, "limit", 15*time.Minute, "fail if those are not reached in this time")
	flags.BoolVar(&short, "short", false, "the run for CI: 10,000 events, one fault of each sort, a fixed seed")
	flags.BoolVar(&long, "long", false, "2,000,000 events in all, in large bodies at 4,000 a second, and every sort of fault")
	cmd.MarkFlagsMutuallyExclusive("short", "long")
	return cmd
}
