package bridge

import (
	"bytes"
	"cmp"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/schemas"
)

// The outcomes that are not refusals.
const (
	outcomeOK         = "ok"
	outcomeDeadLetter = "dead_letter"
	outcomeHandshake  = "handshake"
)

// reporter tells the log, the metrics and the observer how requests ended. It never passes on what a sender wrote.
type reporter struct {
	log      *zap.Logger
	observe  func(Outcome)
	trace    Trace
	requests *prometheus.CounterVec
	lag      prometheus.Histogram
	series   map[schemas.Provider]providerSeries
}

// providerSeries are looked up once, since every request needs them.
type providerSeries struct {
	ok, deadLetter, unmapped prometheus.Counter
	ack                      prometheus.Observer
	last                     prometheus.Gauge
}

// sampled lets each message through five times in ten seconds, so that strangers cannot flood the log.
func sampled(log *zap.Logger) *zap.Logger {
	return cmp.Or(log, zap.NewNop()).WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, 10*time.Second, 5, 0)
	}))
}

func newReporter(config Config, inFlight func() int64) *reporter {
	auto := promauto.With(config.Metrics)
	r := &reporter{
		log: sampled(config.Log), observe: config.Observe, trace: config.Trace, series: map[schemas.Provider]providerSeries{},
		requests: auto.NewCounterVec(prometheus.CounterOpts{
			Name: "wabridge_requests_total", Help: "Requests to the public listener, by how they ended.",
		}, []string{"provider", "outcome"}),
		lag: auto.NewHistogram(prometheus.HistogramOpts{
			Name: "wabridge_event_lag_seconds", Help: "From an event's occurred_at to its receipt. History is left out.",
			Buckets: []float64{1, 2, 5, 10, 30, 60, 300, 900, 3600, 6 * 3600, 24 * 3600},
		}),
	}
	ack := auto.NewHistogramVec(prometheus.HistogramOpts{
		Name: "wabridge_ack_duration_seconds", Help: "From a body's receipt to its 200.",
		Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5},
	}, []string{"provider"})
	unmapped := auto.NewCounterVec(prometheus.CounterOpts{
		Name: "wabridge_unmapped_number_events_total", Help: "Resellers' events whose key lacks an ID that WABRIDGE_NUMBERS could fill in.",
	}, []string{"provider"})
	last := auto.NewGaugeVec(prometheus.GaugeOpts{
		Name: "wabridge_last_webhook_timestamp_seconds", Help: "When this process received the last webhook that it answered 200, or 0.",
	}, []string{"provider"})
	auto.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "wabridge_inflight_bytes", Help: "Memory set aside for requests being read or published.",
	}, func() float64 { return float64(inFlight()) })
	for _, p := range providers {
		name := string(p.name)
		r.series[p.name] = providerSeries{
			ok: r.requests.WithLabelValues(name, outcomeOK), deadLetter: r.requests.WithLabelValues(name, outcomeDeadLetter),
			unmapped: unmapped.WithLabelValues(name), ack: ack.WithLabelValues(name), last: last.WithLabelValues(name),
		}
	}
	// A series that starts at 0 lets an alert see its first rise.
	for _, provider := range config.Access.Credentials.Providers() {
		for _, code := range []string{
			codeNotDurable, codeSpoolFull, codeOverloaded, codeBodyTooLarge, codeAddressNotAllowed, codeClientCertificateRefused,
			auth.Missing("").Code, auth.Malformed("").Code, auth.Wrong("").Code,
		} {
			r.requests.WithLabelValues(string(provider), code)
		}
	}
	return r
}

func (r *reporter) accepted(batch *schemas.Batch, took time.Duration) Outcome {
	d := &batch.Delivery
	series := r.series[d.Provider]
	series.ack.Observe(took.Seconds())
	receivedAt := d.ReceivedAt.UnixMilli()
	series.last.Set(float64(receivedAt) / 1000)
	for i := range batch.Events {
		e := &batch.Events[i]
		if e.OccurredAt != 0 && e.Field != "history" {
			r.lag.Observe(float64(max(receivedAt-e.OccurredAt, 0)) / 1000)
		}
		if couldBeMapped(d.Provider, e) {
			series.unmapped.Inc()
		}
	}
	outcome := Outcome{Provider: d.Provider, Status: http.StatusOK, Code: outcomeOK, Batch: batch}
	if batch.Fault == nil {
		series.ok.Inc()
	} else {
		series.deadLetter.Inc()
		outcome.Code, outcome.Cause = outcomeDeadLetter, batch.Fault.Detail
		r.log.Warn("dead letter: "+string(batch.Fault.Reason), zap.String("provider", string(d.Provider)),
			zap.String("detail", batch.Fault.Detail), zap.String("delivery", d.ID), zap.Int("events", len(batch.Events)-batch.LeftOut))
	}
	return r.tell(outcome)
}

// couldBeMapped reports whether a reseller's event lacks an ID in its key that the table of numbers could give.
func couldBeMapped(provider schemas.Provider, e *schemas.EncodedEvent) bool {
	if len(e.Key) == len(":") {
		return provider == schemas.ProviderInfobip && e.Field == "messages" // by way of the endpoint
	}
	return provider != schemas.ProviderMeta && (bytes.HasPrefix(e.Key, []byte(":")) || bytes.Contains(e.Key, []byte(":+")))
}

func (r *reporter) shookHands() {
	r.requests.WithLabelValues(string(schemas.ProviderMeta), outcomeHandshake).Inc()
	r.log.Info("answered Meta's handshake")
	r.tell(Outcome{Provider: schemas.ProviderMeta, Status: http.StatusOK, Code: outcomeHandshake})
}

func (r *reporter) refused(request *http.Request, provider schemas.Provider, e *httpError) Outcome {
	name := cmp.Or(string(provider), "none")
	r.requests.WithLabelValues(name, e.code).Inc()
	level := zap.WarnLevel
	if e.status >= http.StatusInternalServerError {
		level = zap.ErrorLevel
	}
	// Sampling goes by message, so a flood of one refusal does not hide another.
	if entry := r.log.Check(level, "refused: "+e.code); entry != nil {
		entry.Write(zap.String("provider", name), zap.Int("status", e.status), zap.String("cause", e.reason()), zap.String("peer", request.RemoteAddr))
	}
	return r.tell(Outcome{Provider: provider, Status: e.status, Code: e.code, Cause: e.reason()})
}

func (r *reporter) tell(outcome Outcome) Outcome {
	if r.observe != nil {
		r.observe(outcome)
	}
	return outcome
}
