package normalize

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// identity is the text that an event's id is the hash of. Consumers store ids, so its layout is frozen.
// It is made from what the provider sent, never from what that was mapped to, which may improve.
type identity struct {
	text    []byte
	members []tape.Value
}

func (w *Writer) appendID(dst []byte, field tape.Text, item *Item, occurred Time) []byte {
	id, s := &w.identity, &w.source
	id.text = id.text[:0]
	id.add([]byte(w.delivery.Provider), field, []byte(item.Kind), s.WABAID, s.EntryID, s.PhoneNumberID, s.BusinessPhone)

	isMessage := item.Kind == schemas.KindMessage || item.Kind == schemas.KindEcho
	if isMessage && len(item.MessageID) > 0 {
		// Not the content: a media URL differs from one delivery to the next.
		id.add([]byte("message"), item.MessageID, item.Type)
	} else {
		id.add([]byte("content"), item.Place)
		id.addNumber(int64(occurred))
		id.addContent(item.Original.Or(item.Data))
	}
	if len(item.MessageID) == 0 && occurred == 0 {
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
	for _, part := range parts {
		id.addNumber(int64(len(part)))
		id.text = append(id.text, part...)
	}
}

func (id *identity) addNumber(n int64) { id.text = binary.AppendVarint(id.text, n) }

// addContent sorts the members of objects, as a reseller that encodes a body again may not keep their order.
func (id *identity) addContent(v tape.Value) {
	kind, raw := v.Kind(), v.Raw()
	if kind != tape.Object && kind != tape.Array {
		id.text = append(id.text, raw...)
		return
	}
	id.text = append(id.text, raw[0])
	first := len(id.members)
	for child := range v.Children() {
		if kind == tape.Array {
			id.addChild(child)
		} else {
			id.members = append(id.members, child)
		}
	}
	members := id.members[first:]
	slices.SortFunc(members, byKey)
	for _, member := range members {
		id.addChild(member)
	}
	id.text = append(id.text, raw[len(raw)-1])
	id.members = id.members[:first]
}

func (id *identity) addChild(child tape.Value) {
	id.add(child.Key())
	id.addContent(child)
	id.text = append(id.text, ',')
}

func byKey(a, b tape.Value) int {
	if order := bytes.Compare(a.Key(), b.Key()); order != 0 {
		return order
	}
	return cmp.Compare(a.Offset(), b.Offset())
}
