package meta

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// itemized is the value of a field whose arrays are split.
type itemized struct {
	w               *normalize.Writer
	field, business tape.Text
	value           tape.Value
}

// kindOf gives the kind of the items under a member of the value, or "" if it holds none.
func (v itemized) kindOf(member tape.Value) schemas.Kind {
	switch string(member.Key()) {
	case "messages":
		return schemas.KindMessage
	case "statuses":
		return schemas.KindStatus
	case "message_echoes":
		return schemas.KindEcho
	case "calls":
		return schemas.KindCall
	case "user_actions":
		return schemas.KindUserAction
	case "state_sync":
		return schemas.KindContact
	case "user_preferences":
		return schemas.KindPreference
	case "automatic_events":
		return schemas.KindConversion
	case "groups":
		return schemas.KindGroup
	case "history":
		// Chunks are walked on their own; an empty one is a change.
		return schemas.KindChange
	case "errors":
		if v.field.Is("messages") || v.field.Is("calls") {
			return schemas.KindError
		}
	case "events":
		if v.field.Is("tracking_events") {
			return schemas.KindConversion
		}
	}
	return ""
}

// eachMember visits the members of the value, with those of its standby object in that object's place.
func (v itemized) eachMember(visit func(tape.Value)) {
	for member := range v.value.Children() {
		if member.Kind() != tape.Object || !member.Key().Is("standby") {
			visit(member)
			continue
		}
		for inner := range member.Children() {
			visit(inner)
		}
	}
}

// exist reports whether the value has anything where items belong, readable or not.
func (v itemized) exist() (found bool) {
	if !normalize.HasItems(v.field) {
		return false
	}
	v.eachMember(func(member tape.Value) {
		found = found || hasAny(member) && v.kindOf(member) != ""
	})
	return found
}

func hasAny(list tape.Value) bool { return list.Exists() && string(list.Raw()) != "[]" }

// write leaves out of the extras a member that holds the WABA, if there is one.
func (v itemized) write(wabaID tape.Value) {
	v.w.Extras.Open("value")
	defer v.w.Extras.Close()
	metadata := v.value.Get("metadata")
	v.eachMember(func(member tape.Value) {
		switch key := member.Key(); {
		case key.Is("messaging_product") && member.Text().Is("whatsapp"), isText(member, wabaID):
		case member == metadata && member.Kind() == tape.Object:
			v.keepMetadata(metadata)
		case key.Is("contacts") && member.Kind() == tape.Array:
			v.w.AddContacts(member)
		case v.kindOf(member) == "":
			v.w.Extras.Keep(member)
		}
	})
	v.w.WriteAll(v.walk)
}

func (v itemized) keepMetadata(metadata tape.Value) {
	id, phone := metadata.Get("phone_number_id"), metadata.Get("display_phone_number")
	var rest tape.Members
	for member := range metadata.Children() {
		carried := isText(member, id) || member == phone && len(v.business) > 0
		if !carried {
			rest = rest.Keep(member)
		}
	}
	if len(rest) > 0 {
		v.w.Extras.Set("metadata", v.w.Object(rest))
	}
}

func (v itemized) walk(visit func(normalize.Item)) {
	h := history{w: v.w, business: v.business, visit: visit}
	var call *normalize.Item
	if v.field.Is("calls") {
		call = singleCall(v.w, v.value)
	}
	v.eachMember(func(member tape.Value) {
		switch kind := v.kindOf(member); {
		case kind == "":
		case kind == schemas.KindChange:
			v.w.EachObject(member, "history", h.walkChunk)
		case kind == schemas.KindMessage && v.field.Is("history"):
			v.w.EachObject(member, "messages", h.walkLoneMessage)
		case kind == schemas.KindError && call != nil:
			v.w.EachObject(member, "errors", func(err tape.Value) { visit(v.w.DescribeErrorOf(call, err)) })
		case kind == schemas.KindStatus:
			v.w.EachObject(member, "statuses", func(status tape.Value) { visit(describeStatus(v.w, status)) })
		default:
			v.w.EachObject(member, string(member.Key()), func(item tape.Value) { visit(v.w.Describe(kind, item)) })
		}
	})
}
