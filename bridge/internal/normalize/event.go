package normalize

import (
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

const idDigits = 32

var eventStart = `{"schema_version":` + strconv.Itoa(schemas.Version) + `,"id":"`

// Write adds the event of an item, with the source of the last [Writer.Begin] and the extras that are open.
func (w *Writer) Write(item *Item) {
	if w.full() || !item.Data.Exists() || item.Data.Cut() || item.Original.Cut() {
		return
	}
	s := &w.source
	occurred := item.Time.Or(TimeOf(item.Call.Get("timestamp"))).Or(s.Time).Or(s.entryTime)
	field, fieldText := s.field, s.Field
	if item.Field != "" {
		field, fieldText = item.Field, tape.Text(item.Field)
	}

	e := w.scratch[:0]
	e = append(e, eventStart...)
	e = append(w.appendID(e, fieldText, item), '"')
	e = e.Text("provider", tape.Text(w.delivery.Provider)).
		Text("endpoint", w.endpoint).
		Text("field", fieldText).
		Text("kind", tape.Text(item.Kind)).
		Text("type", item.Type).
		Text("waba_id", s.filled.WABAID).
		Text("phone_number_id", s.filled.PhoneNumberID).
		Text("business_phone", s.BusinessPhone).
		Text("message_id", item.whatsAppID()).
		Text("group_id", item.GroupID)
	e = item.User.appendTo(e)
	e, timeStart, timeEnd := w.appendTimes(e, occurred)
	e = w.fitter.Data(e, field, item.Kind, item.Data)
	e = w.Extras.appendTo(e, s.spareEntryTime(occurred), &w.fitter)
	if item.Original.Exists() {
		e = item.Original.AppendDistinct(e.Key("original"))
	}
	e = append(e, '}')
	w.scratch = e
	if item.Original.Or(item.Data).HoldsRepeat() || item.User.contact.HoldsRepeat() {
		w.failRepeat()
	}

	// Work that leaves no trace in the event counts too, or a body could buy it without limit.
	w.spent += max(0, len(w.identity.text)+len(item.User.contact.Raw())-len(e))
	w.count++
	w.room.take(EventCost)
	json := w.keep(e)
	if w.room.isShort {
		return
	}
	w.events = append(w.events, schemas.EncodedEvent{
		JSON:       json,
		Field:      field,
		Kind:       item.Kind,
		Key:        s.key,
		ID:         json[len(eventStart):][:idDigits],
		Time:       json[timeStart:timeEnd],
		OccurredAt: int64(occurred),
	})
}

// appendTimes also says where the first of the two times stands.
func (w *Writer) appendTimes(e tape.Members, occurred Time) (_ tape.Members, start, end int) {
	if occurred == 0 {
		e = e.Text("received_at", w.receivedAt)
		return e, len(e) - 1 - len(w.receivedAt), len(e) - 1
	}
	e = append(e.Key("occurred_at"), '"')
	start = len(e)
	e = appendTime(e, occurred)
	end = len(e)
	return append(e, '"').Text("received_at", w.receivedAt), start, end
}

// spareEntryTime gives entry.time unless occurred_at says all that it does.
func (s *source) spareEntryTime(occurred Time) tape.Value {
	if occurred != 0 && occurred == s.entryTime && s.EntryTime.Text().IsDigits() {
		return tape.Value{}
	}
	return s.EntryTime
}
