package diskqueue

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// Entry is a delivery that waits for Kafka.
type Entry struct {
	Delivery schemas.Delivery
	// Owed is how many records the delivery has for the topic of its backlog. It is 0 in the main queue.
	Owed int
	// Routing is a checksum of how the records were shared among all topics. It is 0 in the main queue.
	Routing uint32
	// LeftOut is the detail of a fault that the publisher found, so that splitting again would not.
	LeftOut string
}

func appendPayload(b []byte, e Entry) []byte {
	d := e.Delivery
	b = binary.BigEndian.AppendUint64(b, uint64(d.ReceivedAt.UnixMilli()))
	b = binary.BigEndian.AppendUint32(b, uint32(e.Owed))
	b = binary.BigEndian.AppendUint32(b, e.Routing)
	for _, text := range []string{d.ID, string(d.Provider), d.Endpoint, d.Traceparent, e.LeftOut} {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return append(b, d.Body...)
}

// parsePayload gives an entry whose body is part of b.
func parsePayload(b []byte) (Entry, bool) {
	const fixed = 8 + 4 + 4
	if len(b) < fixed {
		return Entry{}, false
	}
	receivedAt, owed := int64(binary.BigEndian.Uint64(b)), binary.BigEndian.Uint32(b[8:])
	if owed > math.MaxInt32 {
		return Entry{}, false
	}
	e := Entry{Owed: int(owed), Routing: binary.BigEndian.Uint32(b[12:])}
	b = b[fixed:]

	d := &e.Delivery
	for _, text := range []*string{&d.ID, (*string)(&d.Provider), &d.Endpoint, &d.Traceparent, &e.LeftOut} {
		length, n := binary.Uvarint(b)
		if n <= 0 || length > uint64(len(b)-n) {
			return Entry{}, false
		}
		end := n + int(length)
		*text, b = string(b[n:end]), b[end:]
	}
	d.ReceivedAt, d.Body = time.UnixMilli(receivedAt).UTC(), slices.Clip(b)
	return e, true
}
