package meta

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

const callbackProbe = "set-callback"

// isCallbackProbe reports whether a value is the one that Gupshup sends to try a URL. It poses as a status.
func isCallbackProbe(value tape.Value) bool {
	statuses := value.Get("statuses")
	probe := statuses.First()
	if !probe.Exists() || probe.Get("id").Exists() {
		return false
	}
	isNamed := probe.Get("type").Text().Is(callbackProbe) || probe.Get("status").Text().Is(callbackProbe)
	return isNamed && statuses.Len() == 1 && !hasAny(value.Get("messages"))
}

// describeStatus gives errors to a failure inside Gupshup, which has only a flat code and reason.
func describeStatus(w *normalize.Writer, status tape.Value) normalize.Item {
	item := w.Describe(schemas.KindStatus, status)
	if !item.Type.Is("failed") || hasAny(status.Get("errors")) || status.Cut() {
		return item
	}
	if cause := (tape.Members{}).Copy("code", status.Get("code")).Copy("title", status.Get("reason")); len(cause) > 0 {
		item.Identity, item.Data = status, w.Object(withoutErrors(status).List("errors", cause))
	}
	return item
}

func withoutErrors(status tape.Value) (data tape.Members) {
	empty := status.Get("errors")
	for member := range status.Children() {
		if member != empty {
			data = data.Keep(member)
		}
	}
	return data
}
