package normalize

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// whatsAppID gives the event's message_id: WhatsApp's own if the item has it, else the reseller's.
func (item *Item) whatsAppID() tape.Text {
	if isWhatsAppID(item.MessageID) {
		return item.MessageID
	}
	var found soleID
	for member := range item.Data.Distinct() {
		found.add(member)
	}
	switch item.Kind {
	case schemas.KindMessage, schemas.KindEcho:
		// Anything deeper is content, which may name any message.
	case schemas.KindChange, schemas.KindError:
		found.search(item.Data)
	default:
		if found.id == nil {
			found.search(item.Data)
		}
	}
	if found.isAmbiguous {
		return item.MessageID
	}
	return found.id.Or(item.MessageID)
}

func isWhatsAppID(id tape.Text) bool {
	return bytes.HasPrefix(id, []byte("wamid.")) || bytes.HasPrefix(id, []byte("wacid."))
}

// namesWhatsAppID is true of the keys that hold WhatsApp's ID of a message or call, even an old one with no prefix.
func namesWhatsAppID(key tape.Text) bool {
	return key.Is("wamid") || key.Is("wacid") || key.Is("meta_msg_id")
}

// namesMessage is true of the keys that hold anyone's ID of a message or call.
func namesMessage(key tape.Text) bool {
	switch string(key) {
	case "message_id", "messageId", "call_id", "callId", "gs_id", "gsId":
		return true
	}
	return namesWhatsAppID(key)
}

// soleID is the WhatsApp ID that a value is about, unless it has several.
type soleID struct {
	id          tape.Text
	isAmbiguous bool
}

func (s *soleID) add(member tape.Value) {
	key, id := member.Key(), member.Text()
	isCandidate := len(id) > 0 && namesWhatsAppID(key) || isWhatsAppID(id) && (key.Is("id") || namesMessage(key))
	switch {
	case !isCandidate:
	case s.id == nil, isWhatsAppID(id) && !isWhatsAppID(s.id):
		// The prefix counts for more than the key.
		*s = soleID{id: id}
	case isWhatsAppID(id) == isWhatsAppID(s.id) && !bytes.Equal(id, s.id):
		s.isAmbiguous = true
	}
}

func (s *soleID) search(v tape.Value) {
	for child := range v.Distinct() {
		if isAnotherMessage := child.Key().Is("context") || child.Key().Is("reaction"); !isAnotherMessage {
			s.add(child)
			s.search(child)
		}
	}
}

// refersToMessage reports whether an item names a message or call anywhere, by WhatsApp's ID or a reseller's.
func refersToMessage(data tape.Value) bool {
	for v := range data.Descendants() {
		if text := v.Text(); isWhatsAppID(text) || len(text) > 0 && namesMessage(v.Key()) {
			return true
		}
	}
	return false
}
