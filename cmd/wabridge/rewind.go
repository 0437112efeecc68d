package main

import (
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/when"
	"github.com/wabridge/wabridge/topics"
)

func (a *app) rewindCommand() *cobra.Command {
	var since when.Flag
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "rewind GROUP [FIELD...] --since TIME",
		Short: "Move a consumer group to a time",
		Long: `Move a consumer group to the first record written at or after a time, and show its old and new offsets.

Stop the group's consumers first: a group with live members is refused.
With no FIELD, it moves in every topic of the prefix that it has offsets for.

` + timeHelp,
		Example: `  wabridge rewind billing --since 2h --dry-run
  wabridge rewind billing messages --since 2026-01-31T09:00:00Z`,
		Args: needs("a consumer group"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.rewind(cmd, topics.Rewind{Group: args[0], Fields: args[1:], Since: since.Time, DryRun: dryRun})
		},
	}
	cmd.Flags().Var(&since, "since", "the time to move to")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show the offsets, but move nothing")
	_ = cmd.MarkFlagRequired("since") // fails only for a flag that is not there
	return cmd
}

func (a *app) rewind(cmd *cobra.Command, rewind topics.Rewind) error {
	if rewind.Group == "" {
		return usagef("the group's name is empty")
	}
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	if err := checkChoices("field", rewind.Fields, readableFields(s.Layout())); err != nil {
		return err
	}
	moves, err := rewind.Run(cmd.Context(), s.Cluster(), s.Layout())
	if err != nil && cmd.Context().Err() != nil {
		err = errInterrupted
	}
	if len(moves) == 0 && err != nil {
		return fmt.Errorf("%w; nothing was moved", err)
	}
	if err := printMoves(a.stdout, moves); err != nil {
		return err
	}
	if err != nil {
		return fmt.Errorf("%w\nSome offsets may have moved. To finish, run:\n  %s", err, commandLine(cmd))
	}

	var back, forward int64
	for _, move := range moves {
		if move.Old >= 0 {
			back, forward = back+max(0, move.Old-move.New), forward+max(0, move.New-move.Old)
		}
	}
	if forward > 0 {
		fmt.Fprintf(a.stderr, "warning: the group was behind that time, so this skips %s that it has not read\n", counted(int(forward), "offset"))
	}
	verb := "Moved"
	if rewind.DryRun {
		verb = "Would move"
	}
	fmt.Fprintf(a.stderr, "%s the group %q in %s, back by %s in all.\n", verb, rewind.Group, counted(len(moves), "partition"), counted(int(back), "offset"))
	return nil
}

func printMoves(w io.Writer, moves []topics.Move) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TOPIC\tPARTITION\tOLD\tNEW")
	for _, move := range moves {
		old := "none"
		if move.Old >= 0 {
			old = strconv.FormatInt(move.Old, 10)
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%d\n", move.Topic, move.Partition, old, move.New)
	}
	return table.Flush()
}
