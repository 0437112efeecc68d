package bridge

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"net/http"
	"strings"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

func newDelivery(r *http.Request, route route, receivedAt time.Time, body []byte) schemas.Delivery {
	d := schemas.Delivery{
		ID:         newDeliveryID(),
		Provider:   route.provider,
		Endpoint:   route.endpoint,
		ReceivedAt: receivedAt.UTC().Truncate(time.Millisecond),
		Body:       body,
	}
	if values := r.Header["Traceparent"]; len(values) == 1 && isTraceparent(values[0]) {
		d.Traceparent = values[0]
	}
	return d
}

// newDeliveryID has to be unique, not secret.
func newDeliveryID() string {
	var random [16]byte
	binary.LittleEndian.PutUint64(random[:8], rand.Uint64())
	binary.LittleEndian.PutUint64(random[8:], rand.Uint64())
	return hex.EncodeToString(random[:])
}

// isTraceparent follows W3C Trace Context: version, trace ID, parent ID and flags, in lower-case hex.
func isTraceparent(value string) bool {
	const shape = "vv-tttttttttttttttttttttttttttttttt-pppppppppppppppp-ff"
	if len(value) != len(shape) {
		return false
	}
	for i, c := range []byte(value) {
		isHex := c >= '0' && c <= '9' || c >= 'a' && c <= 'f'
		if shape[i] == '-' && c != '-' || shape[i] != '-' && !isHex {
			return false
		}
	}
	version, trace, parent := value[:2], value[3:35], value[36:52]
	return version != "ff" && strings.Trim(trace, "0") != "" && strings.Trim(parent, "0") != ""
}
