package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
)

// restoreTimeout is many times what a running bridge takes to notice the request.
const restoreTimeout = 30 * time.Second

func (a *app) spoolRestoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "restore",
		Short: "Put the files that were set aside back into the spool",
		Long: `Restore moves the files in the spool's folder "damaged" back to the head of their queues. Run it as the bridge's
user, once the disk that could not read them is mended. A running bridge then publishes them; else run 'spool drain'.

Their events come after newer ones, and those that were sound come twice. A file that is still damaged is set aside again.`,
		Example: "  wabridge spool restore --dir /var/spool/wabridge",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := a.spoolSettings(cmd)
			if err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), restoreTimeout)
			defer cancel()
			files, err := bridge.RestoreSpool(ctx, s.SpoolDir)
			if err != nil {
				return err
			}
			fmt.Fprintf(a.stderr, "restored %s\n", counted(files, "file"))
			return nil
		},
	}
}
