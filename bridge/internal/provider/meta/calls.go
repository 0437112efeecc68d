package meta

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// singleCall gives the last step of the call that a value's errors are about, or nil unless the value tells of just one.
func singleCall(w *normalize.Writer, value tape.Value) *normalize.Item {
	if !hasAny(value.Get("errors")) {
		return nil
	}
	var last tape.Value
	var id tape.Text
	for _, steps := range []tape.Value{value.Get("statuses"), value.Get("calls")} {
		for step := range steps.Children() {
			stepID := step.Get("id").Text()
			isAnother := last.Exists() && (len(id) == 0 || !bytes.Equal(stepID, id))
			if isAnother || steps.Kind() != tape.Array || step.Kind() != tape.Object {
				return nil
			}
			last, id = step, stepID
		}
	}
	switch {
	case !last.Exists():
		return nil
	case value.Get("calls").First().Exists():
		return new(w.Describe(schemas.KindCall, last))
	default:
		return new(w.Describe(schemas.KindStatus, last))
	}
}
