package produce

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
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
				w.items = slices.Grow(w.items, len(batch.Events)) // as a rule all have one key
			}
		}
		if w == nil {
			continue
		}
		w.items, w.size = append(w.items, item{event: e, route: route, batch: int32(index), number: int32(i + 1)}), w.size+len(e.JSON)
	}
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
		part.Timestamp = c.began
		w.items, w.size = append(w.items, item{made: &record{Record: *part, deliveryID: d.ID}, batch: int32(index)}), w.size+len(part.Value)
	}
	w.items[len(w.items)-1].made.letter = fault
}

// addOwedDeadLetters gives a fault to each batch that had a record left out, and reports whether that calls for a dead letter.
// It passes over the writes that failed: their records will come again.
func (c *call) addOwedDeadLetters(include Filter) (isOwed bool) {
	for i := range c.batches {
		c.batches[i].LeftOut = 0
	}
	var faulted map[int32]bool
	for _, w := range c.writes[:c.sent] {
		for i := 0; i < len(w.items) && w.err == nil; i++ {
			r := &w.items[i]
			if r.fault == nil {
				continue
			}
			batch := &c.batches[r.batch]
			if r.event != nil {
				batch.LeftOut++
			}
			if faulted[r.batch] || c.hasDeadLetter(batch, include) {
				continue
			}
			if faulted == nil {
				faulted = map[int32]bool{}
			}
			faulted[r.batch], batch.Fault = true, cmp.Or(batch.Fault, r.fault)
			if !c.config.SkipDeadLetters {
				c.addDelivery(c.router.deadLetter, int(r.batch), batch.Fault)
			}
		}
	}
	return len(c.writes) > c.sent
}
