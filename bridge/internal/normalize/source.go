package normalize

import (
	"bytes"
	"unicode"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Source is what a run of items has in common, as the body gave it.
type Source struct {
	Field         tape.Text
	WABAID        tape.Text
	PhoneNumberID tape.Text
	// BusinessPhone is digits only.
	BusinessPhone tape.Text
	// PhoneInID, if set, stands for BusinessPhone in ids, which must stay when that is worked out better.
	PhoneInID *tape.Text
	// EntryID is Meta's entry.id when that is not the WABA.
	EntryID tape.Text
	// NoticeID is the sender's own ID for the body. It tells a repeat from a redelivery where an item has no ID and no time.
	NoticeID tape.Text
	// Time stands in for an item that has none.
	Time      Time
	EntryTime tape.Value
}

// source adds what is worked out once for the whole run.
type source struct {
	Source
	field     string
	filled    Number
	key       []byte
	entryTime Time
}

var fieldsByName = func() map[string]schemas.Field {
	byName := map[string]schemas.Field{}
	for _, field := range schemas.Fields() {
		byName[field.Name] = field
	}
	return byName
}()

// UnknownField is the field of what has no name that could stand for one.
const UnknownField = "unknown"

// IsField reports whether a name is that of one of Meta's fields.
func IsField(name tape.Text) bool { return fieldsByName[string(name)].Name != "" }

// HasItems reports whether the values of a field are split.
func HasItems(field tape.Text) bool { return len(fieldsByName[string(field)].Kinds) > 0 }

// Begin starts a run of items.
func (w *Writer) Begin(s Source) {
	w.contacts.reset()
	if w.full() {
		return
	}
	field := fieldsByName[string(s.Field)].Name
	if field == "" {
		field = string(s.Field.Decoded())
	}
	filled := w.numbers.fill(s)

	key := w.scratch[:0]
	key = append(append(key, filled.WABAID.Decoded()...), ':')
	if len(filled.PhoneNumberID) > 0 {
		key = append(key, filled.PhoneNumberID.Decoded()...)
	} else if len(s.BusinessPhone) > 0 {
		key = append(append(key, '+'), s.BusinessPhone...)
	}
	w.scratch = key
	w.source = source{Source: s, field: field, filled: filled, key: w.keep(key), entryTime: TimeOf(s.EntryTime)}
	// These are read again for each change of an entry, whether or not it gives an event.
	w.spent += len(s.EntryTime.Raw()) + len(s.EntryID)
}

// IsBusiness reports whether a phone number is the one that the items of this run are for.
func (w *Writer) IsBusiness(phone tape.Text) bool {
	if len(phone) == 0 || IsUserID(phone) {
		return false
	}
	digits := Digits(phone)
	return len(digits) > 0 && bytes.Equal(digits, w.source.BusinessPhone) || w.IsListed(digits, w.source.filled.PhoneNumberID)
}

// IsListed reports whether the operator's table of numbers gives a phone this ID.
func (w *Writer) IsListed(digits, phoneNumberID tape.Text) bool {
	known, ok := w.numbers.byPhone[string(digits)]
	return ok && bytes.Equal(known.PhoneNumberID, phoneNumberID)
}

// IsOwn reports whether the operator's table of numbers has a phone.
func (w *Writer) IsOwn(digits tape.Text) bool {
	_, ok := w.numbers.byPhone[string(digits)]
	return ok
}

// EndpointPhone gives the route's endpoint if that is a phone in the operator's table. It must not reach an id.
func (w *Writer) EndpointPhone() tape.Text {
	if digits := Digits(w.endpoint); w.IsOwn(digits) && !bytes.ContainsFunc(w.endpoint, unicode.IsLetter) {
		return digits
	}
	return nil
}

// UnlessBusiness gives the user, or none if it is the business itself.
func (w *Writer) UnlessBusiness(u User) User {
	if w.IsBusiness(u.WAID) {
		return User{}
	}
	return u
}

// Digits gives the digits of a phone number, however it is written.
func Digits(phone tape.Text) tape.Text {
	if phone = bytes.TrimPrefix(phone, []byte("+")); phone.IsDigits() {
		return phone
	}
	var digits tape.Text
	for _, c := range phone.Decoded() {
		if '0' <= c && c <= '9' {
			digits = append(digits, c)
		}
	}
	return digits
}

// Phone is [Digits] for an address that may be a business-scoped ID, whose digits are no phone number.
func Phone(address tape.Text) tape.Text {
	if IsUserID(address) {
		return nil
	}
	return Digits(address)
}
