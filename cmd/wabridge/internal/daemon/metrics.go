package daemon

import (
	"runtime"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// registerMetrics adds those of the process as a whole.
func (d *daemon) registerMetrics() (reloadFailures prometheus.Counter) {
	d.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	auto := promauto.With(d.registry)
	auto.NewGauge(prometheus.GaugeOpts{
		Name: "wabridge_build_info", Help: "Always 1. Its labels name the build.",
		ConstLabels: prometheus.Labels{"version": d.Version, "goversion": runtime.Version()},
	}).Set(1)
	auto.NewGaugeFunc(prometheus.GaugeOpts{Name: "wabridge_ready", Help: "1 if a request could be made durable now."}, func() float64 {
		if d.ready() != nil {
			return 0
		}
		return 1
	})
	for name := range d.Settings.Expiries() {
		auto.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "wabridge_certificate_expiry_timestamp_seconds", Help: "When a certificate in use expires.",
			ConstLabels: prometheus.Labels{"certificate": name},
		}, func() float64 { return float64(d.latest.Load().Expiries()[name].Unix()) })
	}
	return auto.NewCounter(prometheus.CounterOpts{Name: "wabridge_reload_failures_total", Help: "Changed files that were bad, and so were not taken."})
}
