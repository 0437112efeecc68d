package bridge

import (
	"net/http"
	"strings"

	"github.com/wabridge/wabridge/schemas"
)

// Trace is told of each POST to a provider's route as it begins, with the sender's W3C traceparent if that is valid.
// The delivery carries the traceparent that it gives instead. end is told of the outcome, and must not keep its batch.
type Trace func(provider schemas.Provider, parent string) (traceparent string, end func(Outcome))

// span is a request's place in a trace.
type span struct {
	traceparent string
	end         func(Outcome)
}

func (r *reporter) beginSpan(request *http.Request, route route) span {
	s := span{end: func(Outcome) {}}
	if values := request.Header["Traceparent"]; len(values) == 1 && isTraceparent(values[0]) {
		s.traceparent = values[0]
	}
	if r.trace != nil && route.provider != "" && request.Method == http.MethodPost {
		s.traceparent, s.end = r.trace(route.provider, s.traceparent)
	}
	return s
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
