package meta

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// singleCall gives the step of the call that a value's errors are about, or nil unless the value tells of just one call.
func singleCall(w *normalize.Writer, value tape.Value) *normalize.Item {
	if !hasAny(value.Get("errors")) {
		return nil
	}
	var call *normalize.Item
	for _, steps := range []tape.Value{value.Get("statuses"), value.Get("calls")} {
		kind := schemas.KindStatus
		if steps.Key().Is("calls") {
			kind = schemas.KindCall
		}
		for data := range steps.Children() {
			step := w.Describe(kind, data)
			isAnother := call != nil && (len(call.MessageID) == 0 || !bytes.Equal(step.MessageID, call.MessageID))
			if isAnother || steps.Kind() != tape.Array || data.Kind() != tape.Object {
				return nil
			}
			call = failedStep(call, &step)
		}
	}
	return call
}

// failedStep prefers the terminate, which Meta's errors go with, as steps come in any order. Either may name the user.
func failedStep(earlier, later *normalize.Item) *normalize.Item {
	if earlier == nil {
		return later
	}
	failed, other := later, earlier
	if earlier.Type.Is("terminate") {
		failed, other = earlier, later
	}
	failed.User = failed.User.Or(other.User)
	return failed
}
