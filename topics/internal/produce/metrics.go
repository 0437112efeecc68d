package produce

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	causeUnreachable  = "unreachable"
	causeTimeout      = "timeout"
	causeLogin        = "login"
	causeTopicRefused = "topic_refused"
	causeTooLarge     = "too_large"
	causeOther        = "other"
)

type metrics struct {
	events, deadLetters, errors            *prometheus.CounterVec
	unknownFields, throttled               prometheus.Counter
	up, unusableTopics, unusablePartitions prometheus.Gauge
	// lastSuccess is in Unix nanoseconds.
	lastSuccess atomic.Int64
}

func newMetrics(registerer prometheus.Registerer) *metrics {
	auto := promauto.With(registerer)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string) prometheus.Gauge {
		return auto.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	m := &metrics{
		events:             counters("wabridge_events_total", "Events that Kafka acknowledged.", "topic", "kind"),
		deadLetters:        counters("wabridge_dead_letters_total", "Dead letters that Kafka acknowledged.", "reason"),
		errors:             counters("wabridge_kafka_errors_total", "Writes and checks of Kafka that failed.", "cause"),
		unknownFields:      counters("wabridge_unknown_field_events_total", "Events of fields that neither this release nor WABRIDGE_EXTRA_FIELDS names.").WithLabelValues(),
		up:                 gauge("wabridge_kafka_up", "1 if Kafka answered the last check."),
		throttled:          counters("wabridge_kafka_throttled_seconds_total", "Time for which brokers held writes back to keep a quota.").WithLabelValues(),
		unusableTopics:     gauge("wabridge_kafka_unusable_topics", "Topics of which no partition can be written."),
		unusablePartitions: gauge("wabridge_kafka_unusable_partitions", "Partitions that cannot be written, in topics where others can."),
	}
	auto.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "wabridge_kafka_last_success_timestamp_seconds", Help: "When Kafka last acknowledged a write; 0 before the first.",
	}, func() float64 { return time.Duration(m.lastSuccess.Load()).Seconds() })
	// A series that starts at 0 lets an alert see its first rise.
	for _, cause := range []string{causeUnreachable, causeTimeout, causeLogin, causeTopicRefused, causeTooLarge, causeOther} {
		m.errors.WithLabelValues(cause)
	}
	for _, reason := range []schemas.Reason{
		schemas.ReasonInvalidJSON, schemas.ReasonNotWhatsApp, schemas.ReasonBadItem, schemas.ReasonTooDeep, schemas.ReasonTooLarge, schemas.ReasonRefused,
	} {
		m.deadLetters.WithLabelValues(string(reason))
	}
	return m
}

func (m *metrics) acknowledged(records []sentRecord) {
	m.lastSuccess.Store(time.Now().UnixNano())
	for len(records) > 0 {
		first, n := &records[0], 1
		for first.route != nil && n < len(records) && records[n].route == first.route {
			n++
		}
		records = records[n:]
		switch {
		case first.letter != nil:
			m.deadLetters.WithLabelValues(string(first.letter.Reason)).Inc()
		case first.route != nil && first.route.isUnknown:
			m.unknownFields.Add(float64(n))
			fallthrough
		case first.route != nil:
			first.route.written.Add(float64(n))
		}
	}
}

func (m *metrics) failed(err error) {
	if !errors.Is(err, context.Canceled) {
		m.errors.WithLabelValues(causeOf(err)).Inc()
	}
}

func (m *metrics) set(report health.Report) {
	if report.Cluster != nil {
		m.up.Set(0)
		return
	}
	m.up.Set(1)
	m.unusableTopics.Set(float64(report.Topics))
	m.unusablePartitions.Set(float64(report.Partitions))
}

func causeOf(err error) string {
	switch {
	case kafka.IsAny(err, kafka.ErrLogin, kerr.SaslAuthenticationFailed):
		return causeLogin
	case kafka.IsAny(err, context.DeadlineExceeded, health.ErrNoAnswer):
		return causeTimeout
	case errors.As(err, new(kafka.TopicsError)), errors.As(err, new(*UnackedError)):
		return causeTopicRefused
	case errors.As(err, new(*kerr.Error)):
		return causeOther
	}
	return causeUnreachable
}
