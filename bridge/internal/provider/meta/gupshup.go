package meta

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

const callbackProbe = "set-callback"

// describeStatus knows the statuses that Gupshup adds to Meta's own.
func describeStatus(w *normalize.Writer, status tape.Value) normalize.Item {
	item := w.Describe(schemas.KindStatus, status)
	switch {
	case len(item.MessageID) == 0 && (item.Type.Is(callbackProbe) || status.Get("type").Text().Is(callbackProbe)):
		return normalize.Item{Field: callbackProbe, Kind: schemas.KindChange, Time: item.Time, Data: status}
	case item.Type.Is("failed") && !hasAny(status.Get("errors")) && !status.Cut():
		if cause := (tape.Members{}).Copy("code", status.Get("code")).Copy("title", status.Get("reason")); len(cause) > 0 {
			item.Identity, item.Data = status, w.Object(withoutErrors(status).List("errors", cause))
		}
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
