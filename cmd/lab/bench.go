package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/lab/internal/bench"
)

func benchCommand() *cobra.Command {
	var (
		bridge           subject
		options          bench.Options
		versus, binaries []string
	)
	cmd := &cobra.Command{
		Use:   "bench [SCENARIO...]",
		Short: "Measure the bridge's CPU, latency and memory beside two simpler servers",
		Long: `Post signed, unique webhooks to the bridge, to a floor server that only checks the signature,
and to a plain server that splits with encoding/json. They take turns, each as a new process.
After each turn, check that every acknowledged event is in Kafka. Print medians and ratios.

Scenarios (default: all but soak):
` + bench.Catalogue(),
		Example: `  lab bench single batch --broker embedded --rounds 5
  lab bench single lone --versus WABRIDGE_KAFKA_LINGER=0s --versus GOGC=200
  lab bench batch --profile .cache/profiles`,
		RunE: func(cmd *cobra.Command, args []string) error {
			options.Scenarios = args
			if err := options.Check(); err != nil {
				return err
			}
			for _, assignments := range versus {
				if err := checkAssignments("--versus", strings.Fields(assignments)); err != nil {
					return err
				}
			}
			return bridge.study(cmd.Context(), func(binary, dir string) error {
				options.Dir = dir
				options.Bridges = []bench.Server{{Name: "wabridge", Binary: binary, Env: bridge.env}}
				for _, assignments := range versus {
					env := slices.Concat(bridge.env, strings.Fields(assignments))
					name := strings.ReplaceAll(assignments, "WABRIDGE_", "")
					options.Bridges = append(options.Bridges, bench.Server{Name: name, Binary: binary, Env: env})
				}
				for _, other := range binaries {
					options.Bridges = append(options.Bridges, bench.Server{Name: other, Binary: other, Env: bridge.env})
				}
				return bench.Run(cmd.Context(), options, cmd.OutOrStdout(), cmd.ErrOrStderr())
			})
		},
	}
	flags := cmd.Flags()
	bridge.addFlags(flags)
	flags.StringSliceVar(&options.Brokers, "broker", []string{bench.Embedded, bench.Apache}, "brokers to run on")
	flags.IntVar(&options.Rounds, "rounds", 0, "turns for each server (default 3, or 1 for overload and soak)")
	flags.DurationVar(&options.Duration, "duration", 0, "length of a turn (default: the scenario's own, mostly 2s)")
	flags.StringArrayVar(&versus, "versus", nil, "give turns also to the bridge with these `assignments`, separated by spaces; may be repeated")
	flags.StringArrayVar(&binaries, "versus-binary", nil, "give turns also to the wabridge at this `path`; may be repeated")
	flags.BoolVar(&options.BridgesOnly, "bridges-only", false, "leave out the floor and the plain server")
	flags.StringVar(&options.ProfileDir, "profile", "", "save a CPU profile of each of the bridge's turns in this `folder`; profiling inflates the figures")
	cmd.AddCommand(benchFindCommand())
	return cmd
}

func benchFindCommand() *cobra.Command {
	var (
		bridge  subject
		options bench.FindOptions
	)
	cmd := &cobra.Command{
		Use:   "find",
		Short: "Measure how long wabridge find takes, and its memory",
		Long: `Post statuses of 100 numbers to the bridge, then search them for terms that match one, some and all.
Check that each search gives every match. Print medians.`,
		Example: "  lab bench find --broker embedded --rounds 1",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := options.Check(); err != nil {
				return err
			}
			return bridge.study(cmd.Context(), func(binary, dir string) error {
				options.Bridge, options.Dir = bench.Server{Name: "wabridge", Binary: binary, Env: bridge.env}, dir
				return bench.Find(cmd.Context(), options, cmd.OutOrStdout(), cmd.ErrOrStderr())
			})
		},
	}
	flags := cmd.Flags()
	bridge.addFlags(flags)
	flags.StringVar(&options.Broker, "broker", bench.Apache, "the broker to run on: apache, or embedded, which holds 1 kB of memory an event")
	flags.IntVar(&options.Events, "events", 1_000_000, "events to store, a multiple of 100,000")
	flags.IntVar(&options.Rounds, "rounds", 3, "searches for each term")
	return cmd
}
