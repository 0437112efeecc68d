package main

import (
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

// ballast is never touched, so it takes no real memory. It makes the live heap look larger: at its true
// few megabytes, the collector would run dozens of times a second. Raising GOGC would also multiply large heaps.
const ballast = 4 << 20

func (a *app) serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Take webhooks and publish them to Kafka",
		Long: `Take webhooks and publish them to Kafka. A request gets its 200 only once it is durable.

Settings are WABRIDGE_* environment variables. It needs WABRIDGE_KAFKA_BROKERS and one provider's
credential. SIGHUP reads certificates and secret files again; SIGTERM finishes the requests in flight.`,
		Example: `  WABRIDGE_KAFKA_BROKERS=kafka:9092 \
  WABRIDGE_META_APP_SECRET_FILE=/run/secrets/app-secret \
  WABRIDGE_META_VERIFY_TOKEN_FILE=/run/secrets/verify-token \
  wabridge serve`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.serve(cmd.Context()) },
	}
}

func (a *app) serve(ctx context.Context) error {
	s, err := settings.Load(a.environ, nil, settings.NeedProvider, settings.NeedBrokers)
	if err != nil {
		a.warnOfSettings()
		return err
	}
	log := a.logger(s)
	for _, warning := range settings.Warnings(a.environ) {
		log.Warn(warning)
	}
	for _, doubt := range s.Doubts() {
		log.Warn(doubt.Text)
	}
	container := containerLimit()
	if text, fix := memoryWarning(s.MemoryNeeded(), container); text != "" {
		log.Warn(text + ": " + fix)
	}
	limitMemory(s, container)
	releaseStartupPages()
	defer runtime.KeepAlive(make([]byte, ballast))
	return daemon.Run(ctx, daemon.Config{Settings: s, Cluster: s.Cluster(), Version: buildVersion(), Log: log})
}
