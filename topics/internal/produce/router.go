package produce

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// route is what all events of one field and kind share.
type route struct {
	writer    *topicWriter
	eventType []byte
	written   prometheus.Counter
	// isUnknown is for a field that is news to the operator, and not for one that was sent to the unknown topic by choice.
	isUnknown bool
}

type routeKey struct {
	field string
	kind  schemas.Kind
}

// router finds the writer of a record's topic. It is not changed once made.
type router struct {
	metrics          *metrics
	known            []schemas.Field
	byTopic, byField map[string]*topicWriter
	routes           map[routeKey]*route

	deadLetter *topicWriter
	// raw is nil unless deliveries are archived.
	raw *topicWriter
}

func newRouter(s *shared) *router {
	layout := s.config.Layout
	r := &router{metrics: s.metrics, known: schemas.Fields(), byTopic: map[string]*topicWriter{}, byField: map[string]*topicWriter{}, routes: map[routeKey]*route{}}
	for _, topic := range layout.Topics() {
		r.byTopic[topic] = &topicWriter{shared: s, name: topic}
		r.byTopic[topic].shape.Store(&shape{unusable: s.health.Cluster()})
	}
	r.deadLetter = r.byTopic[layout.Topic(kafka.DeadLetter)]
	if layout.ArchiveRaw {
		r.raw = r.byTopic[layout.Topic(kafka.Raw)]
	}
	for _, field := range layout.EventFields() {
		r.byField[field] = r.byTopic[layout.Topic(field)]
		r.prepare(routeKey{field, schemas.KindChange})
	}
	for _, field := range r.known {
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
	writer := r.writerOf(key.field)
	isKnown := slices.ContainsFunc(r.known, func(f schemas.Field) bool { return f.Name == key.field })
	return &route{
		writer:    writer,
		eventType: []byte("whatsapp." + key.field + "." + string(key.kind)),
		written:   r.metrics.events.WithLabelValues(writer.name, string(key.kind)),
		isUnknown: !isKnown && key.field != kafka.Unknown && writer == r.byField[kafka.Unknown],
	}
}

func (r *router) writerOf(field string) *topicWriter {
	if writer := r.byField[field]; writer != nil {
		return writer
	}
	return r.byField[kafka.Unknown]
}
