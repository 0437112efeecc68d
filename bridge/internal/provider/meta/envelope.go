// Package meta verifies, signs and splits the webhooks of Meta's WhatsApp Cloud API.
package meta

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Format reads Meta's envelope.
var Format = normalize.Format{Recognizes: recognizes, Split: split}

func recognizes(body tape.Value) bool {
	return body.Get("entry").Exists() || body.Get("object").Exists()
}

// split walks every entry, change and item of Meta's envelope, in order.
func split(w *normalize.Writer, body tape.Value) {
	object, entries := body.Get("object"), body.Get("entry")
	switch {
	case object.Exists() && !object.Text().Is("whatsapp_business_account"):
		w.Fail(schemas.ReasonNotWhatsApp, "object is not whatsapp_business_account")
		return
	case entries.Kind() != tape.Array:
		w.Fail(schemas.ReasonNotWhatsApp, "the body has no entry array")
		return
	}
	for member := range body.Children() {
		if member != object && !member.Key().Is("entry") {
			w.Extras.Keep(member)
		}
	}
	eachObjectUnder(w, body, "entry", func(entry tape.Value) { splitEntry(w, entry) })
}

// entry is what a change inherits.
type entry struct {
	id   tape.Text
	time tape.Value
	// idInValue and noticeID are set for a value that came with no envelope.
	idInValue tape.Value
	noticeID  tape.Text
}

func splitEntry(w *normalize.Writer, value tape.Value) {
	id, time := value.Get("id"), value.Get("time")
	w.Extras.Open("entry")
	defer w.Extras.Close()
	for member := range value.Children() {
		if !isText(member, id) && member != time && !member.Key().Is("changes") {
			w.Extras.Keep(member)
		}
	}
	changes := eachObjectUnder(w, value, "changes", func(change tape.Value) {
		splitChange(w, entry{id: id.Text(), time: time}, change)
	})
	switch {
	case changes > 0:
	case value.Get("changed_fields").Exists():
		w.BadItem(value, `an entry names fields without their values (turn on "Include Values" in the app's dashboard)`)
	default:
		w.BadItem(value, "an entry has no changes")
	}
}

// eachObjectUnder visits the objects of every list with this key: JSON lets a key repeat.
func eachObjectUnder(w *normalize.Writer, parent tape.Value, key string, visit func(tape.Value)) (met int) {
	for member := range parent.Children() {
		if member.Key().Is(key) {
			met += w.EachObject(member, key, visit)
		}
	}
	return met
}

// isText reports whether member is the wanted one, and nothing of it is lost by reading it as text.
func isText(member, wanted tape.Value) bool {
	return member == wanted && (member.Text() != nil || !member.Exists())
}
