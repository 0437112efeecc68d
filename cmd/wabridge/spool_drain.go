package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/tracing"
)

func (a *app) spoolDrainCommand() *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "drain",
		Short: "Publish what a spool holds, and empty it",
		Long: `Drain publishes the spool of a bridge that is gone. Run it as the bridge's user and with the bridge's
settings: they decide the topics and keys. It may be interrupted and run again.

It exits 0 only if the folder can be thrown away: nothing waits, and no damaged file is set aside.
A volume that no bridge has used counts as empty if WABRIDGE_SPOOL_DIR names the folder, but not if --dir does.`,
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
			return a.drainSpool(cmd.Context(), s, timeout, cmd.Flag("dir").Value.String() != "")
		},
	}
	cmd.Flags().DurationVar(&timeout, "timeout", 15*time.Second, "give up after this long without progress; unless given, at least five times WABRIDGE_KAFKA_TIMEOUT")
	return cmd
}

func (a *app) drainSpool(ctx context.Context, s *settings.Settings, timeout time.Duration, isDirTyped bool) error {
	// Looking first keeps a mistyped folder from becoming a new, empty spool.
	before, err := bridge.InspectSpool(s.SpoolDir)
	if errors.Is(err, fs.ErrNotExist) && isUnusedSpool(s.SpoolDir, isDirTyped) {
		fmt.Fprintf(a.stderr, "the spool is empty: no bridge has stored anything in %q\n", s.SpoolDir)
		return nil
	}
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
	config := s.Producer()
	config.Log = log
	producer, err := daemon.OpenKafka(ctx, s, config, log)
	if err != nil {
		return err
	}
	defer producer.Close()
	spool, err := bridge.OpenSpool(bridge.SpoolConfig{Dir: s.SpoolDir, MaxBytes: math.MaxInt64, Numbers: s.Numbers, Log: log}, tracer.Writes(producer))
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
