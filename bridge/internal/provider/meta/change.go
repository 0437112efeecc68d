package meta

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func splitChange(w *normalize.Writer, e entry, change tape.Value) {
	field, value := change.Get("field"), change.Get("value")
	switch {
	case field.Kind() != tape.String || len(field.Text()) == 0:
		w.BadItem(change, "a change has no field")
		return
	case value.Kind() != tape.Object:
		w.BadItem(change, "a change's value is not an object")
		return
	}
	source, isProbe := sourceOf(e, field.Text(), value), isCallbackProbe(value)
	if isProbe {
		source.Field = tape.Text(callbackProbe)
	}
	w.Begin(source)

	w.Extras.Open("change")
	defer w.Extras.Close()
	w.Extras.SetText("entry_id", source.EntryID)
	for member := range change.Children() {
		if (member != field || isProbe) && member != value {
			w.Extras.Keep(member)
		}
		if member != value && member.Key().Is("value") {
			w.BadItem(change, "a change has a second value")
		}
	}
	writeValue(w, e, source, value)
}

// SplitValue splits a field's value that a reseller sent with no envelope, and with the WABA as its id.
func SplitValue(w *normalize.Writer, field tape.Text, value tape.Value, noticeID tape.Text) {
	e := entry{id: value.Get("id").Text(), idInValue: value.Get("id"), noticeID: noticeID}
	source := sourceOf(e, field, value)
	w.Begin(source)
	w.Extras.SetText("entry_id", source.EntryID)
	writeValue(w, e, source, value)
}

func writeValue(w *normalize.Writer, e entry, source normalize.Source, value tape.Value) {
	if items := (itemized{w: w, field: source.Field, business: source.BusinessPhone, value: value}); items.exist() {
		items.write(e.idInValue)
	} else {
		writeWhole(w, value)
	}
}

// sourceOf finds the account and the number, which each field keeps in a place of its own.
func sourceOf(e entry, field tape.Text, value tape.Value) normalize.Source {
	s := normalize.Source{Field: field, WABAID: e.id, NoticeID: e.noticeID, EntryTime: e.time, Time: normalize.TimeOf(value.Get("timestamp"))}

	// In both cases entry.id is a business portfolio.
	if wabaID := value.Get("waba_info").Get("waba_id").Text(); len(wabaID) > 0 {
		s.WABAID = wabaID
	} else if field.Is("partner_solutions") {
		s.WABAID = nil
	}
	if !bytes.Equal(s.WABAID, e.id) {
		s.EntryID = e.id
	}

	number := value.Get("metadata")
	switch string(field) {
	case "messaging_handovers":
		number = value.Get("recipient").Or(number)
	case "account_settings_update":
		number = value.Get("phone_number_settings").Or(number)
	case "account_update":
		s.BusinessPhone = normalize.Digits(value.Get("phone_number").Text())
	case "account_alerts":
		if value.Get("entity_type").Text().Is("PHONE_NUMBER") {
			s.PhoneNumberID = value.Get("entity_id").Text()
		}
	case "user_id_update":
		s.Time = s.Time.Or(normalize.TimeOf(value.Get("user_id_update").First().Get("timestamp")))
	}
	s.PhoneNumberID = number.Get("phone_number_id").Or(value.Get("phone_number_id")).Text().Or(s.PhoneNumberID)
	s.BusinessPhone = normalize.Digits(number.Get("display_phone_number").Or(value.Get("display_phone_number")).Text()).Or(s.BusinessPhone)
	return s
}

// writeWhole writes a value that has no items as one change.
func writeWhole(w *normalize.Writer, value tape.Value) {
	item := w.Describe(schemas.KindChange, value)
	contacts := value.Get("contacts")
	if user, ok := normalize.ReadContact(contacts.First()); ok && contacts.Len() == 1 {
		item.User = w.UnlessBusiness(user)
	}
	// Gupshup's billing event names the message or call that it charges for.
	item.MessageID = value.Get("billing").Or(value).Get("references").Get("id").Text()
	w.Write(&item)
}
