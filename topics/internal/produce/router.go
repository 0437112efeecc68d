package produce

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const busyField = "messages"

// route is what all events of one field and kind share.
type route struct {
	topic     string
	eventType []byte
	written   prometheus.Counter
	isUnknown bool
}

type routeKey struct {
	field string
	kind  schemas.Kind
}

// router finds an event's topic. It is not changed once made.
type router struct {
	layout  kafka.Layout
	metrics *metrics
	topics  map[string]string
	routes  map[routeKey]*route

	deadLetter string
	// messagesTopic is the topic of messages. Trouble with any other counts as that topic's own, and not as an outage.
	messagesTopic string
	// raw is empty unless deliveries are archived.
	raw string
}

func newRouter(layout kafka.Layout, metrics *metrics) router {
	r := router{
		layout: layout, metrics: metrics, deadLetter: layout.Topic(kafka.DeadLetter), messagesTopic: layout.Topic(busyField),
		topics: map[string]string{}, routes: map[routeKey]*route{},
	}
	if layout.ArchiveRaw {
		r.raw = layout.Topic(kafka.Raw)
	}
	for _, field := range layout.EventFields() {
		r.topics[field] = layout.Topic(field)
		r.prepare(routeKey{field, schemas.KindChange})
	}
	for _, field := range schemas.Fields() {
		for _, kind := range field.Kinds {
			r.prepare(routeKey{field.Name, kind})
		}
	}
	return r
}

func (r *router) prepare(key routeKey) { r.routes[key] = r.newRoute(key) }

func (r *router) route(e *schemas.EncodedEvent) *route {
	key := routeKey{e.Field, e.Kind}
	if prepared := r.routes[key]; prepared != nil {
		return prepared
	}
	return r.newRoute(key)
}

func (r *router) newRoute(key routeKey) *route {
	topic, known := r.topics[key.field]
	if !known {
		topic = r.topics[kafka.Unknown]
	}
	return &route{
		topic:     topic,
		eventType: []byte("whatsapp." + key.field + "." + string(key.kind)),
		written:   r.metrics.events.WithLabelValues(topic, string(key.kind)),
		isUnknown: topic == r.topics[kafka.Unknown],
	}
}
