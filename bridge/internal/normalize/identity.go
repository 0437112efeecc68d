package normalize

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// identity is the text that an event's id is the hash of. Consumers store ids, so its layout is frozen.
// It is made from what the provider sent, never from what that was mapped to, which may improve.
type identity struct {
	text   []byte
	sorter tape.Sorter
}

func (w *Writer) appendID(dst []byte, field tape.Text, item *Item) []byte {
	id, s := &w.identity, &w.source
	// The time of a call beside the item is left out here, since the first release did not give it to the item.
	occurred, phone := item.Time.Or(s.Time).Or(s.entryTime), s.BusinessPhone
	if s.PhoneInID != nil {
		phone = *s.PhoneInID
	}
	id.text = id.text[:0]
	id.add([]byte(w.delivery.Provider), field, []byte(item.Kind), s.WABAID, s.EntryID, s.PhoneNumberID, phone)

	isMessage := item.Kind == schemas.KindMessage || item.Kind == schemas.KindEcho
	if isMessage && len(item.MessageID) > 0 {
		// Not the content: a media URL differs from one delivery to the next.
		id.add([]byte("message"), item.MessageID, item.Type)
	} else {
		id.add([]byte("content"), item.Place)
		id.addNumber(int64(occurred))
		id.text = id.appendContent(id.text, item.Identity.Or(item.Original).Or(item.Data))
	}
	switch call := item.Call; {
	case occurred != 0:
	case call.Exists() && (len(item.MessageID) > 0 || TimeOf(call.Get("timestamp")) != 0):
		// Two calls may fail in the same words.
		id.add([]byte("call"), item.MessageID, call.Get("event").Text(), call.Get("status").Text(), call.Get("timestamp").Text())
	case len(item.MessageID) > 0 || refersToMessage(item.Data):
	case len(s.NoticeID) > 0:
		id.add([]byte("notice"), s.NoticeID)
		id.addNumber(int64(w.count))
	default:
		// Nothing tells a repeat from a redelivery here, and hiding a repeat is the worse mistake.
		id.add(w.receivedAt, []byte(w.delivery.ID))
		id.addNumber(int64(w.count))
	}
	var sum [sha256.Size]byte
	if !w.room.isShort {
		sum = sha256.Sum256(id.text)
	}
	return hex.AppendEncode(dst, sum[:idDigits/2])
}

func (id *identity) add(parts ...[]byte) {
	text := id.text
	for _, part := range parts {
		text = appendPart(text, part)
	}
	id.text = text
}

func appendPart(text, part []byte) []byte {
	return append(binary.AppendVarint(text, int64(len(part))), part...)
}

func (id *identity) addNumber(n int64) { id.text = binary.AppendVarint(id.text, n) }

// appendContent sorts the members of objects, as a reseller that encodes a body again may not keep their order.
func (id *identity) appendContent(text []byte, v tape.Value) []byte {
	switch v.Kind() {
	case tape.Array:
		text = append(text, '[')
		for element := range v.Children() {
			text = append(id.appendContent(appendPart(text, nil), element), ',')
		}
		return append(text, ']')
	case tape.Object:
		text = append(text, '{')
		for member := range id.sorter.Members(v) {
			text = append(id.appendContent(appendPart(text, member.Key()), member), ',')
		}
		return append(text, '}')
	default:
		return append(text, v.Raw()...)
	}
}
