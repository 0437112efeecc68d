package produce

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Of an event's headers: how many there may be, and where its ID is.
const eventHeaderCount, eventIDHeader = 7, 1

var (
	specVersion = []byte("1.0")
	contentType = []byte("application/json")
)

// Filter picks records by their topic and key. If it is nil, it picks all.
type Filter func(topic string, key []byte) bool

func (f Filter) picks(topic string, key []byte) bool { return f == nil || f(topic, key) }

// topicShape is a topic as a call first saw it.
type topicShape struct {
	writer *topicWriter
	*shape
}

func (c *call) shapeOf(t *topicWriter) *shape {
	for _, seen := range c.shapes {
		if seen.writer == t {
			return seen.shape
		}
	}
	c.shapes = append(c.shapes, topicShape{t, t.shape.Load()})
	return c.shapes[len(c.shapes)-1].shape
}

// writeFor gives the write that takes the key's records. For a topic that is unusable it has no partition, and has failed.
func (c *call) writeFor(t *topicWriter, key []byte) *write {
	shape := c.shapeOf(t)
	var p *partition
	if shape.unusable == nil {
		p = shape.partitions[kafka.PartitionOf(key, len(shape.partitions))]
	}
	for _, w := range c.writes[c.sent:] {
		if w.writer == t && w.partition == p {
			return w
		}
	}
	c.writes = slices.Grow(c.writes, 1)[:len(c.writes)+1]
	last := &c.writes[len(c.writes)-1]
	if *last == nil {
		*last = new(write)
	}
	w := *last
	w.call, w.writer, w.partition, w.err = c, t, p, shape.unusable
	return w
}

func (c *call) addBatches(include Filter) {
	events := 0
	for i := range c.batches {
		events += len(c.batches[i].Events)
	}
	c.headers = slices.Grow(c.headers, events*eventHeaderCount)
	for i := range c.batches {
		batch := &c.batches[i]
		c.addEvents(i, include)
		if c.hasDeadLetter(batch, include) {
			c.addDelivery(c.router.deadLetter, i, batch.Fault)
		}
		if raw := c.router.raw; raw != nil && include.picks(raw.name, []byte(batch.Delivery.ID)) {
			c.addDelivery(raw, i, nil)
		}
	}
}

func (c *call) hasDeadLetter(batch *schemas.Batch, include Filter) bool {
	return batch.Fault != nil && !c.config.SkipDeadLetters && include.picks(c.router.deadLetter.name, []byte(batch.Delivery.ID))
}

func (c *call) addEvents(index int, include Filter) {
	batch := &c.batches[index]
	source := c.text("/wabridge/", string(batch.Delivery.Provider))
	trace := c.text(batch.Delivery.Traceparent)
	var (
		route *route
		w     *write
	)
	for i := range batch.Events {
		e := &batch.Events[i]
		if last := &batch.Events[max(i-1, 0)]; i == 0 || e.Field != last.Field || e.Kind != last.Kind || !bytes.Equal(e.Key, last.Key) {
			if route, w = c.router.route(e), nil; include.picks(route.writer.name, e.Key) {
				w = c.writeFor(route.writer, e.Key)
			}
			if w != nil && i == 0 && bytes.Equal(e.Key, batch.Events[len(batch.Events)-1].Key) {
				w.records = slices.Grow(w.records, len(batch.Events)) // as a rule all have one key
			}
		}
		if w == nil {
			continue
		}
		start := len(c.headers)
		c.headers = appendEventHeaders(c.headers, e, route.eventType, source, trace)
		w.add(record{
			Record:     kgo.Record{Key: e.Key, Value: e.JSON, Headers: c.headers[start:]},
			deliveryID: batch.Delivery.ID, batch: index, event: i, route: route,
		})
	}
}

// text joins pieces in memory that lasts as long as the call.
func (c *call) text(pieces ...string) []byte {
	start := len(c.texts)
	for _, piece := range pieces {
		c.texts = append(c.texts, piece...)
	}
	return c.texts[start:]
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

// addDelivery adds a dead letter or, with no fault, a raw record.
func (c *call) addDelivery(t *topicWriter, index int, fault *schemas.Fault) {
	d := c.batches[index].Delivery
	w := c.writeFor(t, []byte(d.ID))
	if w.partition == nil {
		return
	}
	// Parts stay within the default even where a topic takes more, so that they can be copied anywhere.
	limit := min(c.shapeOf(t).limits.Batch, cmp.Or(int(t.partBytes.Load()), kafka.DefaultBatchBytes), kafka.DefaultBatchBytes)
	overhead := kafka.RecordSize(&kgo.Record{Key: []byte(d.ID), Headers: kafka.DeliveryHeaders(d, fault, len(d.Body), len(d.Body))})
	for _, part := range kafka.DeliveryRecords(t.name, d, fault, max(limit-overhead, kafka.MinBatchBytes/4)) {
		w.add(record{Record: *part, deliveryID: d.ID, batch: index})
	}
	w.records[len(w.records)-1].letter = fault
}

// addOwedDeadLetters gives a fault to each batch that had a record left out, and reports whether that calls for a dead letter.
// It passes over the writes that failed: their records will come again.
func (c *call) addOwedDeadLetters(include Filter) (isOwed bool) {
	for i := range c.batches {
		c.batches[i].LeftOut = 0
	}
	var faulted map[int]bool
	for _, w := range c.writes[:c.sent] {
		for i := 0; i < len(w.records) && w.err == nil; i++ {
			r := &w.records[i]
			if r.fault == nil {
				continue
			}
			batch := &c.batches[r.batch]
			if r.route != nil {
				batch.LeftOut++
			}
			if faulted[r.batch] || c.hasDeadLetter(batch, include) {
				continue
			}
			if faulted == nil {
				faulted = map[int]bool{}
			}
			faulted[r.batch], batch.Fault = true, cmp.Or(batch.Fault, r.fault)
			if !c.config.SkipDeadLetters {
				c.addDelivery(c.router.deadLetter, r.batch, batch.Fault)
			}
		}
	}
	return len(c.writes) > c.sent
}
