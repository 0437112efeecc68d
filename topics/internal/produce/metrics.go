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
	events, deadLetters, errors *prometheus.CounterVec
	unknownFields               prometheus.Counter
	up, unusable                prometheus.Gauge
	// lastSuccess is in Unix nanoseconds.
	lastSuccess atomic.Int64
}

func newMetrics(registerer prometheus.Registerer) *metrics {
	auto := promauto.With(registerer)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	m := &metrics{
		events:        counters("wabridge_events_total", "Events that Kafka acknowledged.", "topic", "kind"),
		deadLetters:   counters("wabridge_dead_letters_total", "Dead letters that Kafka acknowledged.", "reason"),
		errors:        counters("wabridge_kafka_errors_total", "Writes and checks of Kafka that failed.", "cause"),
		unknownFields: counters("wabridge_unknown_field_events_total", "Events of fields that have no topic of their own.").WithLabelValues(),
		up:            auto.NewGauge(prometheus.GaugeOpts{Name: "wabridge_kafka_up", Help: "1 if Kafka answered the last check."}),
		unusable:      auto.NewGauge(prometheus.GaugeOpts{Name: "wabridge_kafka_unusable_topics", Help: "Topics that are missing or may not be seen."}),
	}
	auto.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "wabridge_kafka_last_success_timestamp_seconds", Help: "When Kafka last acknowledged a write; 0 before the first.",
	}, func() float64 { return time.Duration(m.lastSuccess.Load()).Seconds() })
	// A series that starts at 0 lets an alert see its first rise.
	for _, cause := range []string{causeUnreachable, causeTimeout, causeLogin, causeTopicRefused, causeTooLarge, causeOther} {
		m.errors.WithLabelValues(cause)
	}
	for _, reason := range []schemas.Reason{
		schemas.ReasonInvalidJSON, schemas.ReasonNotWhatsApp, schemas.ReasonBadItem, schemas.ReasonTooDeep, schemas.ReasonTooLarge,
	} {
		m.deadLetters.WithLabelValues(string(reason))
	}
	return m
}

// acknowledged counts the records of a write, but for those of the topics that it lacks.
func (m *metrics) acknowledged(w *produceCall, lacks kafka.TopicErrors, deadLetterTopic string) {
	for i, route := range w.routes {
		if lacks[w.records[i].Topic] != nil {
			continue
		}
		if route != nil {
			route.written.Inc()
			if route.isUnknown {
				m.unknownFields.Inc()
			}
		}
	}
	if lacks[deadLetterTopic] == nil {
		for _, reason := range w.deadLetters {
			m.deadLetters.WithLabelValues(string(reason)).Inc()
		}
	}
	if len(w.records) > 0 && lacks == nil {
		m.lastSuccess.Store(time.Now().UnixNano())
	}
}

func (m *metrics) failed(err error) {
	if !errors.Is(err, context.Canceled) {
		m.errors.WithLabelValues(causeOf(err)).Inc()
	}
}

func (m *metrics) setUp(isUp bool) {
	if isUp {
		m.up.Set(1)
	} else {
		m.up.Set(0)
	}
}

func causeOf(err error) string {
	switch {
	case kafka.IsTopicError(err):
		return causeTopicRefused
	case errors.Is(err, kafka.ErrLogin), errors.Is(err, kerr.SaslAuthenticationFailed):
		return causeLogin
	case errors.Is(err, context.DeadlineExceeded):
		return causeTimeout
	case errors.As(err, new(*kerr.Error)):
		return causeOther
	}
	return causeUnreachable
}
