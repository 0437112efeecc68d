package main

import (
	"context"
	"fmt"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/topics"
)

func (a *app) topicsCommand() *cobra.Command {
	var offline bool
	list := &cobra.Command{
		Use:     "list",
		Short:   "List the topics that the bridge writes, and whether each exists",
		Example: "  wabridge topics list\n  wabridge topics list --offline",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.listTopics(cmd.Context(), offline) },
	}
	list.Flags().BoolVar(&offline, "offline", false, "print only the names, without asking Kafka")
	create := &cobra.Command{
		Use:     "create",
		Short:   "Create the topics that are missing",
		Long:    "Create the topics that are missing, by the WABRIDGE_TOPIC_* settings, and print their names. Those that exist are never altered.\nIf the cluster limits how fast topics are made, it waits.",
		Example: "  WABRIDGE_KAFKA_BROKERS=kafka:9092 WABRIDGE_TOPIC_REPLICAS=3 wabridge topics create",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.createTopics(cmd.Context()) },
	}
	return group(&cobra.Command{
		Use:     "topics",
		Short:   "List or create the topics",
		Example: "  wabridge topics list\n  wabridge topics create",
	}, list, create)
}

func (a *app) listTopics(ctx context.Context, offline bool) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	var missing []string
	if !offline {
		if missing, err = topics.Missing(ctx, s.Cluster(), s.Layout()); err != nil {
			return fmt.Errorf("%w; --offline lists the names alone", err)
		}
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for _, topic := range s.Layout().Topics() {
		switch {
		case offline:
			fmt.Fprintln(table, topic)
		case slices.Contains(missing, topic):
			fmt.Fprintln(table, topic+"\tmissing")
		default:
			fmt.Fprintln(table, topic+"\texists")
		}
	}
	return table.Flush()
}

func (a *app) createTopics(ctx context.Context) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	note := time.AfterFunc(5*time.Second, func() { fmt.Fprintln(a.stderr, "Waiting for Kafka, which may be limiting how fast topics are made.") })
	created, err := topics.Create(ctx, s.Cluster(), s.Layout())
	note.Stop()
	for _, topic := range created {
		fmt.Fprintln(a.stdout, topic)
	}
	if err == nil {
		fmt.Fprintf(a.stderr, "%d created, %d existed already\n", len(created), len(s.Layout().Topics())-len(created))
	}
	return err
}
