package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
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
	dir := cmd.Flag("dir").Value.String()
	if dir != "" {
		// The flag is how a folder is drained that the variable may not name.
		a.environ = append(slices.Clone(a.environ), "WABRIDGE_SPOOL_DIR=")
	}
	s, err := a.settings(nil)
	if err != nil {
		return nil, err
	}
	if s.SpoolDir = cmp.Or(dir, s.SpoolDir); s.SpoolDir == "" {
		return nil, usagef("name the spool's folder with --dir or WABRIDGE_SPOOL_DIR")
	}
	return s, nil
}
