package topics

import (
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
)

// The headers of a dead letter or raw record.
const (
	headerFormatVersion = "format_version"
	headerProvider      = "provider"
	headerEndpoint      = "endpoint"
	headerReceivedAt    = "received_at"
	headerPart          = "part"
	headerParts         = "parts"
	headerReason        = "reason"
	headerDetail        = "detail"
	headerTraceparent   = "traceparent"
)

const (
	deliveryFormat   = "1"
	receivedAtLayout = "2006-01-02T15:04:05.000Z07:00"
)

func textHeader(key, value string) kgo.RecordHeader {
	return kgo.RecordHeader{Key: key, Value: []byte(value)}
}

// deliveryRecords cuts a delivery into records of at most partSize bytes of body. An empty body is one part.
func deliveryRecords(topic string, d schemas.Delivery, fault *schemas.Fault, partSize int) []*kgo.Record {
	// A record may outlive the request, whose buffer is used again. It is never nil, which would be a tombstone.
	body := append([]byte{}, d.Body...)
	parts := max(1, (len(body)+partSize-1)/partSize)
	records := make([]*kgo.Record, parts)
	for i := range records {
		records[i] = &kgo.Record{
			Topic:   topic,
			Key:     []byte(d.ID),
			Value:   body[i*partSize : min(len(body), (i+1)*partSize)],
			Headers: deliveryHeaders(d, fault, i+1, parts),
		}
	}
	return records
}

func deliveryHeaders(d schemas.Delivery, fault *schemas.Fault, part, parts int) []kgo.RecordHeader {
	headers := []kgo.RecordHeader{
		textHeader(headerFormatVersion, deliveryFormat),
		textHeader(headerProvider, string(d.Provider)),
		textHeader(headerReceivedAt, d.ReceivedAt.UTC().Format(receivedAtLayout)),
		textHeader(headerPart, strconv.Itoa(part)),
		textHeader(headerParts, strconv.Itoa(parts)),
	}
	if d.Endpoint != "" {
		headers = append(headers, textHeader(headerEndpoint, d.Endpoint))
	}
	if d.Traceparent != "" {
		headers = append(headers, textHeader(headerTraceparent, d.Traceparent))
	}
	if fault != nil {
		headers = append(headers, textHeader(headerReason, string(fault.Reason)), textHeader(headerDetail, fault.Detail))
	}
	return headers
}
