package main

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/bodies"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/sender"
	"github.com/wabridge/wabridge/schemas"
)

type sendOptions struct {
	provider       providerFlag
	url, endpoint  string
	samples        []string
	all, list, raw bool
}

func (a *app) sendCommand() *cobra.Command {
	var o sendOptions
	cmd := &cobra.Command{
		Use:   "send [FILE...]",
		Short: "Sign and post saved bodies or built-in samples",
		Long: `Send posts webhook bodies to a bridge as their provider would, and prints each answer.
It takes files, standard input (- or a pipe) or built-in samples, which get new IDs and the present time.
A provider's status samples are all about one message, whose ID stays.
With none of these it sends a text message from Meta. Files are read as "wabridge normalize" reads them.

It needs no flags against "wabridge dev". For another bridge, give --url and set the provider's
credential as for "wabridge serve". The exit status is 1 unless every body got a 200.`,
		Example: `  wabridge send
  wabridge send --provider ycloud --sample status_failed
  wabridge send --url https://hooks.example.com saved.jsonl
  echo 'not JSON' | wabridge send --raw    # makes a dead letter`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files) > 0 && (o.all || o.list || len(o.samples) > 0) {
				return usagef("give files or samples, not both")
			}
			if o.list {
				return a.listSamples(schemas.Provider(o.provider))
			}
			return a.send(cmd.Context(), o, files)
		},
	}
	flags := cmd.Flags()
	flags.Var(&o.provider, "provider", "send as "+providerChoices()+" (default: told by each body's shape; meta for --sample)")
	flags.StringVar(&o.url, "url", "", "the bridge's address, or a whole route if it has a path (default: from WABRIDGE_LISTEN)")
	flags.StringVar(&o.endpoint, "endpoint", "", "post to /webhook/PROVIDER/`name`")
	flags.StringSliceVar(&o.samples, "sample", nil, "send the built-in sample of this `name`; may be repeated")
	flags.BoolVar(&o.all, "all", false, "send every built-in sample, or all of --provider")
	flags.BoolVar(&o.list, "list", false, "print the names of the built-in samples")
	flags.BoolVar(&o.raw, "raw", false, "post each file byte for byte, even if it is not JSON")
	cmd.MarkFlagsMutuallyExclusive("sample", "all", "list", "raw")
	return cmd
}

func (a *app) send(ctx context.Context, o sendOptions, files []string) error {
	target, err := sender.ParseTarget(o.url, o.endpoint)
	if err != nil {
		return usageError{err}
	}
	if o.provider == "" {
		o.provider = providerFlag(target.Provider())
	}
	chosen, err := chooseSamples(o)
	if err != nil {
		return err
	}
	s, err := a.settings(devDefaults)
	if err != nil {
		return err
	}
	credentials := s.Access().Credentials
	if credentials.YCloudURLToken != "" && s.IsDefault("YCLOUD_SECRET") {
		credentials.YCloudSecrets = nil
	}
	client := sender.New(target, credentials, s.Listen, s.Certificate())
	defer client.Close()
	p := &posting{app: a, client: client}

	if len(chosen) > 0 {
		return p.postSamples(ctx, chosen)
	}
	reader := bodies.Reader{Stdin: a.stdin, Raw: o.raw, Provider: schemas.Provider(o.provider)}
	if len(files) == 0 {
		piped, err := a.readPiped(ctx)
		switch {
		case err != nil:
			return fmt.Errorf("standard input: %w", err)
		case o.raw && len(piped) == 0:
			return usagef("--raw needs a file, or a body on standard input")
		case !o.raw && bodies.IsBlank(piped):
			o.samples = []string{"text"}
			chosen, _ = chooseSamples(o) // every provider has this one
			return p.postSamples(ctx, chosen)
		}
		reader.Stdin, files = bytes.NewReader(piped), []string{bodies.Stdin}
	}
	unread, err := a.eachSavedBody(ctx, reader.Read(ctx, files), func(body bodies.Body) error {
		return p.post(ctx, a.senderOf(body, o.provider), body)
	})
	if err != nil {
		return err
	}
	return failedBodies(unread+p.refused, "delivered")
}

// readPiped reads standard input unless it is a terminal. A script may leave it open and silent, so a wait is explained.
func (a *app) readPiped(ctx context.Context) ([]byte, error) {
	if isKeyboard(a.stdin) {
		return nil, nil
	}
	told := make(chan struct{})
	hint := time.AfterFunc(2*time.Second, func() {
		defer close(told)
		fmt.Fprintln(a.stderr, "Waiting for standard input to end. To send a sample instead, give --sample text.")
	})
	content, err := bodies.ReadAll(ctx, a.stdin)
	if !hint.Stop() {
		<-told
	}
	return content, err
}

// posting is one run of send.
type posting struct {
	*app
	client  *sender.Client
	refused int
}

// post fails only if the bridge gave no answer, as it would then give none to the next body either.
func (p *posting) post(ctx context.Context, provider schemas.Provider, body bodies.Body) error {
	answer, err := p.client.Post(ctx, provider, body.Stored.Endpoint, body.Bytes)
	if err != nil {
		return fmt.Errorf("%s: %w", body.Place, err)
	}
	fmt.Fprintf(p.stdout, "%s: %s\n", body.Place, answer)
	if !answer.OK() {
		p.refused++
		return nil
	}
	// The answer to an unreadable body is a 200 like any other.
	if fault := bridge.Split(schemas.Delivery{Provider: provider, Body: body.Bytes}, bridge.Numbers{}).Fault; fault != nil {
		fmt.Fprintf(p.stderr, "%s: this body makes a dead letter: %s: %s\n", body.Place, fault.Reason, fault.Detail)
	}
	return nil
}
