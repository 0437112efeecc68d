package bodies

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/wabridge/wabridge/schemas"
)

// mayBeMetas is false if the caller names a provider with another envelope.
func (o *opener) mayBeMetas() bool {
	return slices.Contains([]schemas.Provider{"", schemas.ProviderMeta, schemas.ProviderRelay}, o.provider)
}

// isPieceOfMetas tells an entry, a change or a value that was cut out of Meta's envelope.
// A value has the same lists as a body of EnableX's, but names the business in another way.
func isPieceOfMetas(m members) bool {
	if m.hasAny("business_phone", "apiVersion", "createTime", "results", "body") {
		return false
	}
	return m.hasAny("changes", "messaging_product", "flow_id") || textOf(m.get("field")) != "" ||
		m.isObject("metadata") && membersOf(m.get("metadata")).hasAny("phone_number_id", "display_phone_number")
}

// openPiece puts Meta's envelope back around a piece.
func (o *opener) openPiece(w wrapped, m members) bool {
	const envelope = `{"object":"whatsapp_business_account","entry":[%s]}`
	if m.hasAny("changes") {
		w.Bytes = fmt.Appendf(nil, envelope, w.Bytes)
		return o.yield(w.Body, nil)
	}
	piece, change := "change", w.Bytes
	if !m.hasAny("value") {
		field := fieldOf(m)
		if field == "" {
			return o.refuse(w, `this is a value of Meta's without its envelope, and does not tell its field; add that, as in "field": "smb_message_echoes"`)
		}
		piece, change = "value", fmt.Appendf(nil, `{"field":%s,"value":%s}`, quote(field), m.without("field"))
	}
	w = w.warn(0, "this is a "+piece+" of Meta's without its envelope, which names the WABA: its events get other ids than the whole body's, and waba_id only from WABRIDGE_NUMBERS")
	w.Bytes = fmt.Appendf(nil, envelope, fmt.Appendf(nil, `{"changes":[%s]}`, change))
	return o.yield(w.Body, nil)
}

// fieldByKey has the keys that only one field's value holds.
var fieldByKey = map[string]string{
	"calls": "calls", "history": "history", "state_sync": "smb_app_state_sync", "standby": "standby",
	"user_preferences": "user_preferences", "automatic_events": "automatic_events", "flow_id": "flows",
}

// fieldOf takes the field that n8n writes into a value, or else tells it by the value's items. It is "" if they do not tell.
func fieldOf(m members) string {
	if field := textOf(m.get("field")); field != "" {
		return field
	}
	for _, one := range m {
		if field := fieldByKey[one.key]; field != "" {
			return field
		}
	}
	var statuses []struct{ Type string }
	if json.Unmarshal(m.get("statuses"), &statuses) == nil && len(statuses) > 0 && statuses[0].Type == "call" {
		return "calls"
	}
	if m.hasAny("messages", "statuses", "errors") {
		return "messages"
	}
	return ""
}
