package kafka

import (
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
)

// The headers of a dead letter or raw record.
const (
	HeaderFormatVersion = "format_version"
	HeaderProvider      = "provider"
	HeaderEndpoint      = "endpoint"
	HeaderReceivedAt    = "received_at"
	HeaderPart          = "part"
	HeaderParts         = "parts"
	HeaderReason        = "reason"
	HeaderDetail        = "detail"
	HeaderTraceparent   = "traceparent"
)

// HeaderSchemaID names an event's schema as Confluent's deserializers read it: a zero byte, and the registry's ID in four.
const HeaderSchemaID = "__value_schema_id"

// DeliveryFormat is the version of dead letters and raw records.
const DeliveryFormat = "1"

const receivedAtLayout = "2006-01-02T15:04:05.000Z07:00"

// TextHeader makes a header of two strings.
func TextHeader(key, value string) kgo.RecordHeader {
	return kgo.RecordHeader{Key: key, Value: []byte(value)}
}

// DeliveryRecords cuts a delivery into records of at most partSize bytes of body. An empty body is one part. They point into the body.
func DeliveryRecords(topic string, d schemas.Delivery, fault *schemas.Fault, partSize int) []*kgo.Record {
	body := d.Body
	if body == nil {
		body = []byte{} // nil would be a tombstone
	}
	parts := max(1, (len(body)+partSize-1)/partSize)
	records := make([]*kgo.Record, parts)
	for i := range records {
		records[i] = &kgo.Record{
			Topic:   topic,
			Key:     []byte(d.ID),
			Value:   body[i*partSize : min(len(body), (i+1)*partSize)],
			Headers: DeliveryHeaders(d, fault, i+1, parts),
		}
	}
	return records
}

// DeliveryHeaders are those of one part of a dead letter or, with no fault, of a raw record.
func DeliveryHeaders(d schemas.Delivery, fault *schemas.Fault, part, parts int) []kgo.RecordHeader {
	headers := []kgo.RecordHeader{
		TextHeader(HeaderFormatVersion, DeliveryFormat),
		TextHeader(HeaderProvider, string(d.Provider)),
		TextHeader(HeaderReceivedAt, d.ReceivedAt.UTC().Format(receivedAtLayout)),
		TextHeader(HeaderPart, strconv.Itoa(part)),
		TextHeader(HeaderParts, strconv.Itoa(parts)),
	}
	if d.Endpoint != "" {
		headers = append(headers, TextHeader(HeaderEndpoint, d.Endpoint))
	}
	if d.Traceparent != "" {
		headers = append(headers, TextHeader(HeaderTraceparent, d.Traceparent))
	}
	if fault != nil {
		headers = append(headers, TextHeader(HeaderReason, string(fault.Reason)), TextHeader(HeaderDetail, fault.Detail))
	}
	return headers
}

// framing covers a batch's header, and the lengths and offsets around one record and its headers.
const framing = 192

// RecordSize is at least what a batch of this record alone takes, uncompressed.
func RecordSize(r *kgo.Record) int {
	size := framing + len(r.Key) + len(r.Value)
	for _, h := range r.Headers {
		size += len(h.Key) + len(h.Value)
	}
	return size
}

var javaPartitioner = kgo.StickyKeyPartitioner(nil).ForTopic("")

// PartitionOf hashes a key as the Java client does.
func PartitionOf(key []byte, partitions int) int {
	if partitions <= 1 {
		return 0
	}
	if key == nil {
		key = []byte{} // the partitioner would take turns instead
	}
	return javaPartitioner.Partition(&kgo.Record{Key: key}, partitions)
}
