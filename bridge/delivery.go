package bridge

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

func newDelivery(route route, receivedAt time.Time, traceparent string, body []byte) schemas.Delivery {
	return schemas.Delivery{
		ID:          newDeliveryID(),
		Provider:    route.provider,
		Endpoint:    route.endpoint,
		ReceivedAt:  receivedAt.UTC().Truncate(time.Millisecond),
		Traceparent: traceparent,
		Body:        body,
	}
}

// newDeliveryID has to be unique, not secret.
func newDeliveryID() string {
	var random [16]byte
	binary.LittleEndian.PutUint64(random[:8], rand.Uint64())
	binary.LittleEndian.PutUint64(random[8:], rand.Uint64())
	return hex.EncodeToString(random[:])
}
