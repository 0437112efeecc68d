// Wabridge verifies WhatsApp Business webhooks and publishes them to Kafka as normalized events.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

// app is all that a command knows of its process.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	environ        []string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, environ: os.Environ()}
	os.Exit(a.run(ctx, os.Args[1:]))
}

// run gives the exit status: 0 on success, 1 on failure, 2 on a wrong call.
func (a *app) run(ctx context.Context, args []string) int {
	root := a.rootCommand()
	root.SetArgs(args)
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// Cobra checks these only after this hook.
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintf(a.stderr, "%s: %v\n", cmd.CommandPath(), err)
	if started && !errors.As(err, new(usageError)) {
		return 1
	}
	fmt.Fprintf(a.stderr, "See '%s --help'.\n", cmd.CommandPath())
	return 2
}

func (a *app) rootCommand() *cobra.Command {
	root := group(&cobra.Command{
		Use:   "wabridge",
		Short: "WhatsApp Business webhooks in, normalized events on Kafka out",
		Long: `Wabridge verifies WhatsApp Business webhooks and publishes them to Kafka as normalized events.
Its settings are WABRIDGE_* environment variables.

Providers: ` + providerChoices() + ".",
		Example:       "  wabridge dev     # a bridge with an embedded broker\n  wabridge send    # in another terminal: post a sample to it",
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	},
		a.serveCommand(), a.devCommand(), a.sendCommand(), a.normalizeCommand(), a.tailCommand(), a.findCommand(),
		a.replayCommand(), a.reprocessCommand(), a.rewindCommand(), a.topicsCommand(), a.schemaCommand(),
		a.inspectCommand(), a.spoolCommand(), a.doctorCommand(), a.healthcheckCommand(), a.versionCommand(),
	)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	tightenBuiltins(root)
	return root
}

// tightenBuiltins makes a wrong call of cobra's own commands fail. They would print help and exit 0.
func tightenBuiltins(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			group(cmd)
		case "help":
			cmd.Args = func(_ *cobra.Command, names []string) error {
				if _, rest, _ := root.Find(names); len(rest) > 0 {
					return usagef("unknown command %q", rest[0])
				}
				return nil
			}
		}
	}
}

// needs refuses a call with no argument.
func needs(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("name %s", what)
		}
		return nil
	}
}

// group makes a command of subcommands. Called with none, or with one that it lacks, it is a wrong call.
func group(parent *cobra.Command, children ...*cobra.Command) *cobra.Command {
	parent.AddCommand(children...)
	parent.Args = cobra.ArbitraryArgs
	parent.SuggestionsMinimumDistance = 2
	parent.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.PrintErrln(cmd.UsageString())
			return usagef("name a command")
		}
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return usagef("unknown command %q; did you mean %q?", args[0], near[0])
		}
		return usagef("unknown command %q", args[0])
	}
	return parent
}

// usageError is a wrong call that shows only once a command runs.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

const devBroker = "127.0.0.1:9092"

// clientDefaults point the commands that only talk to Kafka at the broker of dev.
var clientDefaults = map[string]string{"KAFKA_BROKERS": devBroker}

// devDefaults are what dev and send agree on unless a setting says otherwise.
var devDefaults = func() map[string]string {
	defaults := map[string]string{"LISTEN": "127.0.0.1:8080", "ADMIN_LISTEN": "127.0.0.1:8081", "SHUTDOWN_DELAY": "0s", "LOG_FORMAT": "console"}
	maps.Insert(defaults, settings.DevCredentials())
	return defaults
}()

// settings reads the environment, and warns of mistyped names on standard error.
func (a *app) settings(defaults map[string]string) (*settings.Settings, error) {
	a.warnOfSettings()
	s, err := settings.Load(a.environ, defaults)
	if err != nil {
		return nil, err
	}
	for _, doubt := range s.Doubts() {
		fmt.Fprintln(a.stderr, "warning:", doubt.Text)
	}
	return s, nil
}

func (a *app) warnOfSettings() {
	for _, warning := range settings.Warnings(a.environ) {
		fmt.Fprintln(a.stderr, "warning:", warning)
	}
}
