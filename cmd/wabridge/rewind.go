package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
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

Stop the group's consumers first: a group with live members is refused. Kafka cannot show consumers
that assign their partitions by hand, and their next commit would undo the move.
A FIELD may also be a topic's name. With none, or all, it moves in every topic of the prefix that it has offsets for.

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
	cmd.SetFlagErrorFunc(explainFlag)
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
	if rewind.Fields, err = fieldsNamed(s.Layout(), rewind.Fields, readableFields(s.Layout())); err != nil {
		return err
	}
	if slices.Contains(rewind.Fields, allFields) {
		rewind.Fields = nil
	}
	if from := selectFields(s.Layout(), rewind.Fields); from.sifted != "" {
		fmt.Fprintf(a.stderr, "warning: the events of %s are in %s, so the group moves for every field there\n", strings.Join(from.sharers, ", "), from.sifted)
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

	back := a.warnOfMoves(moves)
	verb := "Moved"
	if rewind.DryRun {
		verb = "Would move"
	}
	fmt.Fprintf(a.stderr, "%s the group %q in %s, back by %s in all.\n", verb, rewind.Group, counted(len(moves), "partition"), counted(back, "offset"))
	return nil
}

// warnOfMoves tells what the group will never read, and counts how far it goes back.
func (a *app) warnOfMoves(moves []topics.Move) (back int) {
	var skipped, deleted, cut int
	for _, move := range moves {
		if move.Old >= 0 {
			back += int(max(0, move.Old-move.New))
			deleted += int(max(0, move.Oldest-move.Old))
			skipped += int(max(0, move.New-max(move.Old, move.Oldest)))
		}
		if move.Oldest > 0 && move.New == move.Oldest {
			cut++
		}
	}
	warnOf := func(count int, noun, format string) {
		if count > 0 {
			fmt.Fprintf(a.stderr, "warning: "+format+"\n", counted(count, noun))
		}
	}
	warnOf(skipped, "offset", "the group was behind that time, so this skips %s that it has not read")
	warnOf(deleted, "offset", "Kafka has deleted %s that the group had not read")
	warnOf(cut, "partition", "the start of the range may be gone: in %s, all that was written before the new offset has been deleted")
	return back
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
