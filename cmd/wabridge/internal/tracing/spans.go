package tracing

import (
	"context"
	"net/http"
	"slices"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// A span holds nothing that a sender wrote: no address, path, query, key, or ID of a message or an account.

// start continues a traceparent, which may be "", and gives the one to pass on.
func (t *Tracer) start(parent, name string, kind trace.SpanKind, attributes ...attribute.KeyValue) (span trace.Span, traceparent string) {
	carrier := propagation.MapCarrier{"traceparent": parent}
	ctx := propagation.TraceContext{}.Extract(context.Background(), carrier)
	ctx, span = t.tracer.Start(ctx, name, trace.WithSpanKind(kind), trace.WithAttributes(attributes...))
	propagation.TraceContext{}.Inject(ctx, carrier)
	return span, carrier["traceparent"]
}

// Requests is a [bridge.Config]'s Trace.
func (t *Tracer) Requests() bridge.Trace {
	if t == nil {
		return nil
	}
	return func(provider schemas.Provider, parent string) (string, func(bridge.Outcome)) {
		route := "/webhook/" + string(provider)
		span, traceparent := t.start(parent, http.MethodPost+" "+route, trace.SpanKindServer,
			attribute.String("http.request.method", http.MethodPost), attribute.String("http.route", route))
		return traceparent, func(outcome bridge.Outcome) {
			span.SetAttributes(attribute.Int("http.response.status_code", outcome.Status), attribute.String("wabridge.outcome", outcome.Code))
			if batch := outcome.Batch; batch != nil {
				span.SetAttributes(attribute.String("wabridge.delivery.id", batch.Delivery.ID), attribute.Int("wabridge.events", len(batch.Events)-batch.LeftOut))
			}
			if outcome.Status >= http.StatusInternalServerError {
				span.SetStatus(codes.Error, outcome.Code)
			}
			span.End()
		}
	}
}

// Writes gives each delivery a span for each try to write it, which its records then name as their parent.
func (t *Tracer) Writes(kafka bridge.PartitionPublisher) bridge.PartitionPublisher {
	if t == nil {
		return kafka
	}
	return tracedWrites{kafka, t}
}

type tracedWrites struct {
	bridge.PartitionPublisher
	tracer *Tracer
}

func (w tracedWrites) Publish(ctx context.Context, batches []schemas.Batch) error {
	return w.PublishKeys(ctx, batches, nil)
}

func (w tracedWrites) PublishOnly(ctx context.Context, batches []schemas.Batch, include func(topic string) bool) error {
	return w.PublishKeys(ctx, batches, func(topic string, _ []byte) bool { return include == nil || include(topic) })
}

func (w tracedWrites) PublishKeys(ctx context.Context, batches []schemas.Batch, include func(topic string, key []byte) bool) error {
	// The caller's batches keep the request as their parent, for the spool and the next try.
	traced := slices.Clone(batches)
	var spans []trace.Span
	for i := range traced {
		if span := w.begin(&traced[i], include); span != nil {
			spans = append(spans, span)
		}
	}
	err := w.PartitionPublisher.PublishKeys(ctx, traced, include)
	for i := range batches {
		batches[i].Fault, batches[i].LeftOut = traced[i].Fault, traced[i].LeftOut
	}
	for _, span := range spans {
		if err != nil {
			span.SetStatus(codes.Error, "Kafka did not acknowledge every record")
		}
		span.End()
	}
	return err
}

// begin gives nil if none of the batch is to be written.
func (w tracedWrites) begin(batch *schemas.Batch, include func(topic string, key []byte) bool) (span trace.Span) {
	var destinations []string
	records := 0
	for topic, key := range w.Keys(*batch) {
		if include == nil || include(topic, key) {
			if records++; !slices.Contains(destinations, topic) {
				destinations = append(destinations, topic)
			}
		}
	}
	if records == 0 {
		return nil
	}
	name, attributes := "send", []attribute.KeyValue{
		attribute.String("messaging.system", "kafka"), attribute.String("messaging.operation.type", "send"),
		attribute.Int("messaging.batch.message_count", records), attribute.StringSlice("wabridge.topics", destinations),
	}
	if len(destinations) == 1 {
		name, attributes = name+" "+destinations[0], append(attributes, attribute.String("messaging.destination.name", destinations[0]))
	}
	span, batch.Delivery.Traceparent = w.tracer.start(batch.Delivery.Traceparent, name, trace.SpanKindProducer, attributes...)
	return span
}
