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
		bridge  subject
		options faults.Options
		spool   string
		short   bool
	)
	cmd := &cobra.Command{
		Use:   "faults",
		Short: "Prove that no acknowledged event is lost while things break",
		Long: `Post unique events to two bridges in front of three Apache Kafka nodes, retrying as Meta does,
while a seeded schedule breaks the bridges, the nodes and the network between them.
Then read Kafka back and compare it with what was sent.

The seed fixes the bodies and the order of faults, but not how they fall together in time.`,
		Example: "  lab faults --short\n  lab faults --spool on --seed 7",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if options.Spools = spoolModes[spool]; options.Spools == nil {
				return fmt.Errorf("--spool %q: want on, off or both", spool)
			}
			unset := func(flag string) bool { return !cmd.Flags().Changed(flag) }
			if short && unset("events") {
				options.Events = 10_000
			}
			if short && unset("faults") {
				options.Faults = faults.Sorts()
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
	flags.IntVar(&options.Events, "events", 200_000, "go on until this many events are acknowledged")
	flags.IntVar(&options.Faults, "faults", 30, "go on until this many faults have happened")
	flags.DurationVar(&options.Limit, "limit", 15*time.Minute, "fail if those are not reached in this time")
	flags.BoolVar(&short, "short", false, "the run for CI: 10,000 events, one fault of each sort, a fixed seed")
	return cmd
}
