package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/bodies"
	"github.com/wabridge/wabridge/schemas"
)

func (a *app) normalizeCommand() *cobra.Command {
	var provider providerFlag
	cmd := &cobra.Command{
		Use:   "normalize [FILE...]",
		Short: "Print the events of saved bodies, with no broker",
		Long: `Normalize prints the events that the bridge would publish for saved webhook bodies, as JSON lines.
It reads standard input if FILE is - or absent, and fills in IDs from WABRIDGE_NUMBERS.

A file may hold one body or several: pretty-printed, one a line, or in an array; as UTF-8 or UTF-16.
A body may be inside a JSON string, a request saved by n8n or API Gateway, or a line of "wabridge tail --json".
A lone change or value of Meta's, as its dashboard and n8n show them, is given an envelope.
What cannot be read is reported with its place, the rest is printed, and the exit status is 1.`,
		Example: "  wabridge normalize body.json\n  wabridge normalize --provider relay < gupshup.jsonl",
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files) == 0 {
				if isKeyboard(a.stdin) {
					return usagef("name a file, or pipe bodies in")
				}
				files = []string{bodies.Stdin}
			}
			return a.normalize(cmd.Context(), provider, files)
		},
	}
	cmd.Flags().Var(&provider, "provider", "who sent the bodies: "+providerChoices()+" (default: told by each body's shape)")
	return cmd
}

func (a *app) normalize(ctx context.Context, provider providerFlag, files []string) error {
	s, err := a.settings(nil)
	if err != nil {
		return err
	}
	out, numbers, faulty := bufio.NewWriter(a.stdout), s.Numbers(), 0
	reader := bodies.Reader{Stdin: a.stdin, Provider: schemas.Provider(provider)}
	unread, err := a.eachSavedBody(ctx, reader.Read(ctx, files), func(body bodies.Body) error {
		delivery := schemas.Delivery{
			ID: rand.Text(), Provider: a.senderOf(body, provider), Endpoint: body.Stored.Endpoint,
			ReceivedAt: cmp.Or(body.Stored.ReceivedAt, time.Now()), Body: body.Bytes,
		}
		batch := bridge.Split(delivery, numbers)
		for _, event := range batch.Events {
			fmt.Fprintf(out, "%s\n", event.JSON)
		}
		// Flushed for each body, so that a report stands next to the events that it concerns.
		err := out.Flush()
		if batch.Fault != nil {
			faulty++
			fmt.Fprintf(a.stderr, "%s: %s: %s (read as %s)\n", body.Place, batch.Fault.Reason, batch.Fault.Detail, delivery.Provider)
		}
		return err
	})
	if err != nil {
		return err
	}
	return failedBodies(unread+faulty, "read whole")
}
