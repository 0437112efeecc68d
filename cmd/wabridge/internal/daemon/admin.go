package daemon

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"
)

func (d *daemon) adminServer() *http.Server {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := d.ready(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
	// A compressor would hold on to more memory than the page takes.
	mux.Handle("GET /metrics", promhttp.HandlerFor(d.registry, promhttp.HandlerOpts{DisableCompression: true}))
	if d.Settings.Pprof {
		mux.HandleFunc("/debug/pprof/", pprof.Index)
		mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
		mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
		mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	}
	if d.Page != nil {
		mux.Handle("/", d.Page)
	}
	return &http.Server{Handler: mux, ReadHeaderTimeout: d.Settings.ReadHeaderTimeout, IdleTimeout: 2 * time.Minute, ErrorLog: zap.NewStdLog(d.Log)}
}

// ready says why a request could not be made durable now, or nil.
func (d *daemon) ready() error {
	if d.stopping.Load() {
		return errors.New("the bridge is shutting down")
	}
	return d.publisher.Ready()
}
