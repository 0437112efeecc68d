package produce

import (
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const eventHeaderCount = 7

var (
	specVersion = []byte("1.0")
	contentType = []byte("application/json")
)

// plan turns batches into records. It lasts over the attempts of one call.
type plan struct {
	router          *router
	include         func(topic string) bool
	skipDeadLetters bool
}

func (p *plan) includes(topic string) bool { return p.include == nil || p.include(topic) }

func (p *plan) fill(w *produceCall, batches []schemas.Batch) {
	events := 0
	for i := range batches {
		events += len(batches[i].Events)
	}
	w.reserve(events)
	for i := range batches {
		batch := &batches[i]
		batch.LeftOut = 0
		p.addEvents(w, batch)
		if batch.Fault != nil && !p.skipDeadLetters && p.includes(p.router.deadLetter) {
			if addDelivery(w, p.router.deadLetter, batch.Delivery, batch.Fault) {
				w.deadLetters = append(w.deadLetters, batch.Fault.Reason)
			}
		}
		if p.router.raw != "" && p.includes(p.router.raw) {
			addDelivery(w, p.router.raw, batch.Delivery, nil)
		}
	}
}

func (p *plan) addEvents(w *produceCall, batch *schemas.Batch) {
	source := w.text("/wabridge/", string(batch.Delivery.Provider))
	trace := w.text(batch.Delivery.Traceparent)
	var (
		route  *route
		wanted bool
		limit  int
	)
	for i := range batch.Events {
		e := &batch.Events[i]
		if i == 0 || e.Field != batch.Events[i-1].Field || e.Kind != batch.Events[i-1].Kind {
			route = p.router.route(e)
			wanted = p.includes(route.topic) && w.admits(route.topic)
			limit = w.producerClient.Limit(route.topic)
		}
		if !wanted {
			continue
		}
		start := len(w.headers)
		w.headers = appendEventHeaders(w.headers, e, route.eventType, source, trace)
		record := kgo.Record{Topic: route.topic, Key: e.Key, Value: e.JSON, Headers: w.headers[start:]}
		if size := kafka.RecordSize(&record); size > limit {
			leaveOut(batch, fmt.Sprintf("event %d needs %d bytes, and a record of %s holds %d", i+1, size, route.topic, limit))
			continue
		}
		w.add(&record, route)
	}
}

func leaveOut(batch *schemas.Batch, detail string) {
	batch.LeftOut++
	if batch.Fault == nil {
		batch.Fault = &schemas.Fault{Reason: schemas.ReasonTooLarge, Detail: detail}
	}
}

// owedDeadLetters gives the batches that had an event left out, if the plan does not cover their dead letters.
func (p *plan) owedDeadLetters(batches []schemas.Batch) []schemas.Batch {
	if p.skipDeadLetters || p.includes(p.router.deadLetter) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(batches), func(b schemas.Batch) bool { return b.LeftOut == 0 })
}

// appendEventHeaders follows CloudEvents 1.0, in Kafka's binary mode.
func appendEventHeaders(headers []kgo.RecordHeader, e *schemas.EncodedEvent, eventType, source, trace []byte) []kgo.RecordHeader {
	headers = append(headers,
		kgo.RecordHeader{Key: "ce_specversion", Value: specVersion},
		kgo.RecordHeader{Key: "ce_id", Value: e.ID},
		kgo.RecordHeader{Key: "ce_source", Value: source},
		kgo.RecordHeader{Key: "ce_type", Value: eventType},
		kgo.RecordHeader{Key: "ce_time", Value: e.Time},
		kgo.RecordHeader{Key: "content-type", Value: contentType},
	)
	if len(trace) > 0 {
		headers = append(headers, kgo.RecordHeader{Key: kafka.HeaderTraceparent, Value: trace})
	}
	return headers
}

func addDelivery(w *produceCall, topic string, d schemas.Delivery, fault *schemas.Fault) (added bool) {
	if !w.admits(topic) {
		return false
	}
	overhead := kafka.RecordSize(&kgo.Record{Key: []byte(d.ID), Headers: kafka.DeliveryHeaders(d, fault, len(d.Body), len(d.Body))})
	// Parts stay within the default even where a topic takes more, so that they can be copied anywhere.
	partSize := max(min(w.producerClient.Limit(topic), kafka.DefaultBatchBytes)-overhead, kafka.MinBatchBytes/4)
	for _, record := range kafka.DeliveryRecords(topic, d, fault, partSize) {
		w.add(record, nil)
	}
	return true
}
