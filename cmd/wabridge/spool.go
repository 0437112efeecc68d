package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/tracing"
)

func (a *app) spoolCommand() *cobra.Command {
	cmd := group(&cobra.Command{
		Use:   "spool",
		Short: "Look into a spool, drain one whose bridge is gone, or restore its files",
		Long: `The spool holds the deliveries that were acknowledged while Kafka was away. A running bridge drains its own.

A file that fails its checksums, or cannot be read for 10 seconds, has its sound entries published, and is then
kept in the spool's folder "damaged". If the disk was at fault and is mended, restore it. Else look at the
bodies in it, which are plain text, and delete it.`,
		Example: "  wabridge spool status --dir /var/spool/wabridge\n  WABRIDGE_KAFKA_BROKERS=kafka:9092 wabridge spool drain --dir /var/spool/wabridge",
	}, a.spoolStatusCommand(), a.spoolDrainCommand(), a.spoolRestoreCommand())
	cmd.PersistentFlags().String("dir", "", "the spool's `folder` (default WABRIDGE_SPOOL_DIR)")
	return cmd
}

func (a *app) spoolSettings(cmd *cobra.Command) (*settings.Settings, error) {
	s, err := a.settings(nil)
	if err != nil {
		return nil, err
	}
	if s.SpoolDir = cmp.Or(cmd.Flag("dir").Value.String(), s.SpoolDir); s.SpoolDir == "" {
		return nil, usagef("name the spool's folder with --dir or WABRIDGE_SPOOL_DIR")
	}
	return s, nil
}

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

func (a *app) spoolDrainCommand() *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "drain",
		Short: "Publish what a spool holds, and empty it",
		Long: `Drain publishes the spool of a bridge that is gone. Run it as the bridge's user and with the bridge's
settings: they decide the topics and keys. It may be interrupted and run again.

It exits 0 only if the folder can be thrown away: nothing waits, and no damaged file is set aside.`,
		Example: "  WABRIDGE_KAFKA_BROKERS=kafka:9092 wabridge spool drain --dir /var/spool/wabridge",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if timeout <= 0 {
				return usagef("--timeout is %s, and must be above 0", timeout)
			}
			s, err := a.spoolSettings(cmd)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("timeout") {
				timeout = max(timeout, 5*s.KafkaTimeout)
			}
			// No default here: a broker that happens to run on this machine would swallow the only copy.
			if len(s.KafkaBrokers) == 0 {
				return usagef("set WABRIDGE_KAFKA_BROKERS, and the bridge's other settings")
			}
			return a.drainSpool(cmd.Context(), s, timeout)
		},
	}
	cmd.Flags().DurationVar(&timeout, "timeout", 15*time.Second, "give up after this long without progress; unless given, at least five times WABRIDGE_KAFKA_TIMEOUT")
	return cmd
}

func (a *app) drainSpool(ctx context.Context, s *settings.Settings, timeout time.Duration) error {
	// Looking first keeps a mistyped folder from becoming a new, empty spool.
	before, err := bridge.InspectSpool(s.SpoolDir)
	if err != nil {
		return err
	}
	if before.InUse {
		return fmt.Errorf("the spool in %q is in use by another process; a running bridge drains its own", s.SpoolDir)
	}

	after := before
	if before.Bytes > 0 {
		began := time.Now()
		drainErr := a.publishSpool(ctx, s, before, timeout)
		if after, err = bridge.InspectSpool(s.SpoolDir); err != nil {
			return errors.Join(drainErr, err)
		}
		if drainErr != nil {
			return fmt.Errorf("%d of %s left, safe on disk: %w", after.Deliveries, counted(before.Deliveries, "delivery"), drainErr)
		}
		fmt.Fprintf(a.stderr, "published %s in %s\n", counted(before.Deliveries, "delivery"), time.Since(began).Round(time.Millisecond))
	}
	if after.DamagedFiles > 0 {
		return fmt.Errorf("nothing waits, but %q holds %s, whose unreadable entries were not published; see 'wabridge spool --help'",
			filepath.Join(s.SpoolDir, "damaged"), counted(after.DamagedFiles, "damaged file"))
	}
	fmt.Fprintln(a.stderr, "the spool is empty")
	return nil
}

func (a *app) publishSpool(ctx context.Context, s *settings.Settings, last bridge.SpoolStatus, timeout time.Duration) (err error) {
	log := a.logger(s)
	tracer, err := tracing.Start(ctx, buildVersion(), log)
	if err != nil {
		return err
	}
	defer tracer.Close()
	producer, err := daemon.OpenKafka(ctx, s, s.Producer(), log)
	if err != nil {
		return err
	}
	defer producer.Close()
	spool, err := bridge.OpenSpool(bridge.SpoolConfig{Dir: s.SpoolDir, MaxBytes: math.MaxInt64, Numbers: s.Numbers}, tracer.Writes(producer))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, spool.Close()) }()

	for {
		round, cancel := context.WithTimeout(ctx, timeout)
		drainErr := spool.Drain(round)
		cancel()
		if drainErr == nil || ctx.Err() != nil {
			return drainErr
		}
		now, err := bridge.InspectSpool(s.SpoolDir)
		if err != nil {
			return err
		}
		if now.Bytes == last.Bytes && maps.Equal(now.Held, last.Held) {
			return fmt.Errorf("no progress in %s (see --timeout): %w", timeout, drainErr)
		}
		last = now
	}
}
