package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
)

func (a *app) spoolStatusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Say what a spool holds",
		Long:    "Status reads the whole spool and checks every entry. It changes nothing, and works while a bridge is using the spool.",
		Example: "  wabridge spool status --dir /var/spool/wabridge\n  wabridge spool status --json | jq .deliveries",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := a.spoolSettings(cmd)
			if err != nil {
				return err
			}
			status, err := bridge.InspectSpool(s.SpoolDir)
			if err != nil {
				return err
			}
			if asJSON {
				return printSpoolJSON(a.stdout, status)
			}
			return printSpoolTable(a.stdout, status)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printSpoolJSON(w io.Writer, status bridge.SpoolStatus) error {
	return json.NewEncoder(w).Encode(struct {
		Deliveries   int            `json:"deliveries"`
		Held         map[string]int `json:"held"`
		Bytes        int64          `json:"bytes"`
		Oldest       time.Time      `json:"oldest,omitzero"`
		DamagedFiles int            `json:"damaged_files"`
		InUse        bool           `json:"in_use"`
	}(status))
}

func printSpoolTable(w io.Writer, status bridge.SpoolStatus) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "deliveries\t%d\n", status.Deliveries)
	for _, topic := range slices.Sorted(maps.Keys(status.Held)) {
		fmt.Fprintf(table, "held\t%d for %q\n", status.Held[topic], topic)
	}
	fmt.Fprintf(table, "bytes\t%d\n", status.Bytes)
	if !status.Oldest.IsZero() {
		fmt.Fprintf(table, "oldest\t%s (%s ago)\n", status.Oldest.Format(time.RFC3339), time.Since(status.Oldest).Round(time.Second))
	}
	fmt.Fprintf(table, "damaged files\t%d\n", status.DamagedFiles)
	fmt.Fprintf(table, "in use\t%t\n", status.InUse)
	return table.Flush()
}
