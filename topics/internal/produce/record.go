package produce

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// Of an event's headers: how many there may be, and where its ID and time are.
	eventHeaders, idHeader, timeHeader = 8, 1, 4
	// eventFraming is about what a record takes beside an event's JSON.
	eventFraming = 400
)

var (
	specVersion = []byte("1.0")
	contentType = []byte("application/json")
)

// record is an event, or a part of a dead letter or raw record.
type record struct {
	kgo.Record
	deliveryID string
	// route is nil unless it is an event, and number is then its place in the batch, from 1.
	route  *route
	number int32
	// letter is the fault of the dead letter that it is the last part of.
	letter *schemas.Fault
}

// describe names it in a fault's detail.
func (r *record) describe() string {
	if r.route == nil {
		return "the raw record"
	}
	return fmt.Sprint("event ", r.number)
}

// identity is the same when a provider sends it again.
func (r *record) identity() string {
	if r.route != nil && len(r.Headers[idHeader].Value) > 0 {
		return string(r.Headers[idHeader].Value)
	}
	sum := sha256.Sum256(r.Value)
	return string(sum[:])
}

// clone shares no memory with it.
func (r *record) clone() *record {
	clone := *r
	clone.Key, clone.Value, clone.Headers = slices.Clone(r.Key), slices.Clone(r.Value), slices.Clone(r.Headers)
	for i, header := range r.Headers {
		clone.Headers[i].Value = slices.Clone(header.Value)
	}
	return &clone
}

// arena is the memory of records that are used together.
type arena struct {
	headers []kgo.RecordHeader
	bytes   []byte
}

// fill makes r the record of a write's item. It still points into the event.
func (a *arena) fill(r *record, w *write, it *item) {
	if it.made != nil {
		*r = *it.made
		return
	}
	d, e := &w.call.batches[it.batch].Delivery, it.event
	start := len(a.headers)
	// These follow CloudEvents 1.0, in Kafka's binary mode.
	a.headers = append(a.headers,
		kgo.RecordHeader{Key: "ce_specversion", Value: specVersion},
		kgo.RecordHeader{Key: "ce_id", Value: e.ID},
		kgo.RecordHeader{Key: "ce_source", Value: a.text("/wabridge/", string(d.Provider))},
		kgo.RecordHeader{Key: "ce_type", Value: it.route.eventType},
		kgo.RecordHeader{Key: "ce_time", Value: e.Time},
		kgo.RecordHeader{Key: "content-type", Value: contentType},
	)
	if d.Traceparent != "" {
		a.headers = append(a.headers, kgo.RecordHeader{Key: kafka.HeaderTraceparent, Value: a.text("", d.Traceparent)})
	}
	if schemaID := w.writer.config.SchemaID; schemaID != nil {
		if id, isKnown := schemaID(w.writer.name); isKnown {
			a.headers = append(a.headers, kgo.RecordHeader{Key: kafka.HeaderSchemaID, Value: a.schemaID(id)})
		}
	}
	*r = record{
		Record:     kgo.Record{Topic: w.writer.name, Key: e.Key, Value: e.JSON, Headers: a.headers[start:], Timestamp: w.call.began},
		deliveryID: d.ID, route: it.route, number: it.number,
	}
}

// own copies what a record has of its call's memory, of which one byte would keep much.
func (a *arena) own(r *record) {
	r.Key, r.Value = a.copy(r.Key), a.copy(r.Value)
	if r.route != nil {
		r.Headers[idHeader].Value, r.Headers[timeHeader].Value = a.copy(r.Headers[idHeader].Value), a.copy(r.Headers[timeHeader].Value)
	}
}

func (a *arena) text(prefix, rest string) []byte {
	start := len(a.bytes)
	a.bytes = append(append(a.bytes, prefix...), rest...)
	return a.bytes[start:]
}

func (a *arena) schemaID(id int) []byte {
	start := len(a.bytes)
	a.bytes = binary.BigEndian.AppendUint32(append(a.bytes, 0), uint32(id))
	return a.bytes[start:]
}

// copy keeps empty apart from nil, which as a value would be a tombstone.
func (a *arena) copy(b []byte) []byte {
	if len(b) == 0 {
		return b
	}
	start := len(a.bytes)
	a.bytes = append(a.bytes, b...)
	return a.bytes[start:]
}

func (a *arena) reset() { a.headers, a.bytes = a.headers[:0], a.bytes[:0] }
