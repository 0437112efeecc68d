// Package daemon wires the bridge to Kafka and runs it, from opening its listeners to a clean stop.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/tracing"
	"github.com/wabridge/wabridge/topics"
)

// Config is what a run needs.
type Config struct {
	Settings *settings.Settings
	// Cluster is where events go, whatever the settings say.
	Cluster topics.Cluster
	Version string
	Log     *zap.Logger
	// Listening, if not nil, is called once both listeners are open.
	Listening func(public, admin net.Addr)
	// Observe, if not nil, is told of every request in place of the log.
	Observe func(bridge.Outcome)
	// Page, if not nil, gets the admin listener's other paths, and must guard them itself.
	Page http.Handler
}

type daemon struct {
	Config
	// latest has the files as they were last read.
	latest   atomic.Pointer[settings.Settings]
	stopping atomic.Bool
	registry *prometheus.Registry
	// port is that of the public listener.
	port int

	budget   *bridge.Budget
	tracer   *tracing.Tracer
	producer *Kafka
	// spool is nil if it is off.
	spool     *bridge.Spool
	publisher bridge.Publisher
}

// Run serves until ctx ends, and then finishes what it began.
func Run(ctx context.Context, config Config) (err error) {
	hangup := make(chan os.Signal, 1)
	signal.Notify(hangup, syscall.SIGHUP)
	defer signal.Stop(hangup)

	d := &daemon{Config: config, registry: prometheus.NewRegistry(), budget: bridge.NewBudget(int64(config.Settings.MaxInflightBytes))}
	d.latest.Store(config.Settings)
	if d.tracer, err = tracing.Start(ctx, d.Version, d.Log); err != nil {
		return err
	}
	defer d.tracer.Close()
	public, err := listen("WABRIDGE_LISTEN", d.Settings.Listen)
	if err != nil {
		return err
	}
	defer public.Close()
	d.port = public.Addr().(*net.TCPAddr).Port
	admin, err := listen("WABRIDGE_ADMIN_LISTEN", d.Settings.AdminListen)
	if err != nil {
		return err
	}
	defer admin.Close()
	if d.Listening != nil {
		d.Listening(public.Addr(), admin.Addr())
	}
	if err := d.openPublisher(); err != nil {
		return err
	}
	return errors.Join(d.serve(ctx, public, admin, hangup), d.closePublisher())
}

func listen(setting, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; stop what is there, or set %s", err, setting)
	}
	return listener, nil
}

// registryWait lets the first records have their schema IDs, without tying the start to the registry.
const registryWait = 2 * time.Second

// openPublisher builds the chain: the spool, then de-duplication, then Kafka.
func (d *daemon) openPublisher() (err error) {
	s := d.Settings
	config := s.Producer()
	config.Cluster, config.Log, config.Metrics = d.Cluster, d.Log, d.registry
	patience, cancel := context.WithTimeout(context.Background(), registryWait)
	defer cancel()
	if d.producer, err = OpenKafka(patience, s, config, d.Log); err != nil {
		return err
	}
	var kafka bridge.TopicPublisher = d.tracer.Writes(d.producer)
	if s.DedupeWindow > 0 {
		kafka = bridge.Deduplicate(kafka, s.DedupeWindow, s.DedupeMaxIDs, d.registry)
	}
	if d.publisher = kafka; s.SpoolDir == "" {
		return nil
	}
	d.spool, err = bridge.OpenSpool(bridge.SpoolConfig{
		Dir: s.SpoolDir, After: s.SpoolAfter, MaxBytes: int64(s.SpoolMaxBytes), Log: d.Log, Metrics: d.registry, Budget: d.budget,
		Numbers: func() bridge.Numbers { return d.latest.Load().Numbers() },
	}, kafka)
	if err != nil {
		d.producer.Close()
		return err
	}
	d.publisher = d.spool
	return nil
}

func (d *daemon) closePublisher() error {
	defer d.producer.Close()
	if d.spool == nil {
		return nil
	}
	return d.spool.Close()
}

func (d *daemon) serve(ctx context.Context, public, admin net.Listener, hangup <-chan os.Signal) error {
	handler := d.handler()
	publicServer, adminServer := d.publicServer(handler), d.adminServer()
	reloadFailures := d.registerMetrics()

	var running sync.WaitGroup
	defer running.Wait()
	defer adminServer.Close()
	watching, stopWatching := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWatching()
	running.Go(func() { d.watchFiles(watching, hangup, handler, reloadFailures) })
	failed := make(chan error, 2)
	running.Go(func() { failed <- adminServer.Serve(admin) })
	running.Go(func() { failed <- handler.Serve(publicServer, public) })
	d.logStart(public.Addr(), admin.Addr())

	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	d.stop(publicServer)
	return err
}

func (d *daemon) watchFiles(ctx context.Context, hangup <-chan os.Signal, handler *bridge.Handler, failures prometheus.Counter) {
	apply := func(s *settings.Settings) {
		d.latest.Store(s)
		handler.Update(d.access(s), s.Numbers())
		d.Log.Info("reloaded the files that settings name")
		for _, doubt := range s.Doubts() {
			d.Log.Warn(doubt.Text)
		}
	}
	d.Settings.Watch(ctx, hangup, apply, func(err error) {
		failures.Inc()
		d.Log.Error("a file is bad, so its old content stays in use", zap.Error(err))
	})
}

func (d *daemon) logStart(public, admin net.Addr) {
	var providers []string
	for _, name := range d.Settings.Access().Credentials.Providers() {
		providers = append(providers, string(name))
	}
	d.Log.Info("listening", zap.String("version", d.Version), zap.Stringer("public", public), zap.Stringer("admin", admin),
		zap.Strings("providers", providers), zap.Bool("tls", d.Settings.Certificate() != nil), zap.Bool("spool", d.spool != nil), zap.Bool("traces", d.tracer != nil))
	for _, warning := range d.Settings.SpoolWarnings() {
		d.Log.Warn(warning + ": set WABRIDGE_SPOOL_DIR")
	}
}

// stop keeps serving for a while, since a load balancer is slow to notice that the bridge is not ready.
func (d *daemon) stop(public *http.Server) {
	s := d.Settings
	d.stopping.Store(true)
	d.Log.Info("stopping", zap.Duration("delay", s.ShutdownDelay))
	time.Sleep(s.ShutdownDelay)

	finishing, cancel := context.WithTimeout(context.Background(), s.AckTimeout+time.Second)
	defer cancel()
	if public.Shutdown(finishing) != nil {
		d.Log.Warn("cutting off requests that are still being sent; they got no 200")
		public.Close()
	}
	if d.spool == nil {
		return
	}
	draining, cancel := context.WithTimeout(context.Background(), s.ShutdownDrain)
	defer cancel()
	if err := d.spool.Drain(draining); err != nil {
		d.Log.Warn("the spool is not empty: start again on this folder, or run `wabridge spool drain`", zap.Error(err))
	}
}
