// Package normalize turns the items that a provider's package finds in a body into events.
// It has no clock and does no I/O, so one delivery always gives the same events.
package normalize

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/wabridge/wabridge/bridge/internal/fit"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

const (
	// MaxDepth is how deep a body may nest.
	MaxDepth = 64
	// MaxExpansion is how many bytes of events one body may give.
	MaxExpansion = 64 << 20

	// A writer that met more values or bytes is not reused, so that its buffers go back to the system.
	maxPooledValues, maxPooledBody = 1 << 18, 4 << 20
	// More events are handed over rather than copied.
	maxPooledEvents = 4096
)

// Format is how one provider's bodies are read.
type Format struct {
	// ToJSON, if not nil, rewrites a body that is in another encoding. Its error must hold nothing from the body.
	ToJSON func(body []byte) ([]byte, error)
	// Recognizes tells the provider's bodies from those of others.
	Recognizes func(body tape.Value) bool
	// Split finds the items of a body and gives them to the writer.
	Split func(w *Writer, body tape.Value)
}

// Parse reads a body into doc.
func (f Format) Parse(doc *tape.Doc, body []byte) (root tape.Value, err error) {
	if f.ToJSON != nil {
		body, err = f.ToJSON(body)
	}
	root, syntaxErr := doc.Parse(body, MaxDepth)
	return root, cmp.Or(err, syntaxErr)
}

// Writer collects the events of one delivery.
type Writer struct {
	Extras Extras

	contacts contactTable
	delivery schemas.Delivery
	numbers  Numbers
	body     tape.Doc
	mapped   tape.Doc
	source   source
	identity identity
	fitter   fit.Fitter

	receivedAt []byte
	endpoint   tape.Text
	scratch    tape.Members
	slab       *Slab
	slabLeft   int
	events     []schemas.EncodedEvent
	// count is of the events, which are not kept while there is no room.
	count, spent int
	room         room
	fault        *schemas.Fault

	// These are bound once, since a closure that is handed to a Walk is allocated.
	markContact, writeWithContact func(Item)
}

var writers = sync.Pool{New: func() any {
	w := new(Writer)
	w.markContact, w.writeWithContact = w.contacts.mark, w.join
	return w
}}

// Run splits a delivery, with that much memory for the events and all that it can get from more. They share none with its body.
// If they do not fit it goes on only to measure them, and the batch is the zero one.
func Run(delivery schemas.Delivery, numbers Numbers, format Format, granted Size, more Grower) (schemas.Batch, Size) {
	w := writers.Get().(*Writer)
	w.delivery, w.numbers, w.room = delivery, numbers, room{granted: granted.Bytes, more: more}
	w.events = slices.Grow(w.events, granted.Events)
	w.receivedAt = appendMillis(w.receivedAt[:0], delivery.ReceivedAt.UnixMilli())
	w.endpoint = tape.AppendEscaped(w.endpoint[:0], delivery.Endpoint)
	w.read(format)

	batch := schemas.Batch{Delivery: delivery, Fault: w.fault}
	size := Size{Events: w.count, Bytes: w.room.used, Fits: !w.room.isShort, Slab: w.slab}
	switch {
	case w.full():
		batch.Fault = &schemas.Fault{Reason: schemas.ReasonTooLarge, Detail: fmt.Sprintf("the events would pass %d MiB", MaxExpansion>>20)}
		size = Size{Fits: true}
	case w.room.isShort:
		batch = schemas.Batch{}
	case len(w.events) > maxPooledEvents:
		batch.Events, w.events = w.events, nil
	case len(w.events) > 0:
		batch.Events = slices.Clone(w.events)
	}
	w.recycle()
	return batch, size
}

func (w *Writer) read(format Format) {
	body, err := format.Parse(&w.body, w.delivery.Body)
	if w.body.TooDeep() {
		w.Fail(schemas.ReasonTooDeep, fmt.Sprintf("the body nests deeper than %d", MaxDepth))
	}
	switch _, isSyntaxError := errors.AsType[*tape.SyntaxError](err); {
	case isSyntaxError:
		w.Fail(schemas.ReasonInvalidJSON, err.Error())
	case err != nil:
		w.Fail(schemas.ReasonNotWhatsApp, err.Error())
	case body.Kind() != tape.Object:
		w.Fail(schemas.ReasonNotWhatsApp, "the body is not a JSON object")
	default:
		w.Extras.Open("envelope")
		format.Split(w, body)
		w.Extras.Close()
	}
	if w.Extras.metRepeat {
		w.failRepeat()
	}
	if w.Extras.omitted {
		w.Fail(schemas.ReasonTooLarge, "what the body holds besides its items does not fit a record")
	}
	if w.count == 0 {
		w.Fail(schemas.ReasonNotWhatsApp, "the body holds no item")
	}
}

func (w *Writer) recycle() {
	if w.body.Values() > maxPooledValues || len(w.delivery.Body) > maxPooledBody || w.full() {
		return
	}
	clear(w.events)
	w.delivery, w.events, w.slab, w.fault = schemas.Delivery{}, w.events[:0], nil, nil
	w.slabLeft, w.count, w.spent, w.room = 0, 0, 0, room{}
	w.Extras.reset()
	writers.Put(w)
}

// Fail makes the delivery a dead letter, and lets the other items through. The first fault is the one told.
// The detail reaches logs, so it must hold nothing from the body.
func (w *Writer) Fail(reason schemas.Reason, detail string) {
	if w.fault == nil {
		w.fault = &schemas.Fault{Reason: reason, Detail: detail}
	}
}

// failRepeat keeps the values that an event had no place for, as it has each key once.
func (w *Writer) failRepeat() {
	w.Fail(schemas.ReasonBadItem, "an object has a key twice, and its event has only the first")
}

// BadItem reports that one part of the body cannot be read. The keys that lead to it are told, so they must be known ones.
func (w *Writer) BadItem(part tape.Value, problem string) {
	if w.fault == nil {
		w.Fail(schemas.ReasonBadItem, problem+", at "+part.Path())
	}
}

// EachObject visits the objects of a list and reports whatever else it finds. A null list is an empty one.
// The name is for the report. It returns how many elements, good or bad, it met.
func (w *Writer) EachObject(list tape.Value, name string, visit func(tape.Value)) (met int) {
	if list.Exists() && list.Kind() != tape.Array {
		w.BadItem(list, name+" is not an array")
		return 1
	}
	// Growing step by step would copy the events five times.
	if n := int64(list.Len()); n > 1 {
		w.events = slices.Grow(w.events, int(min(n, w.room.left()/EventCost, 1<<15)))
	}
	for element := range list.Children() {
		met++
		switch {
		case w.full():
			return met
		case element.Kind() == tape.Object:
			visit(element)
		case w.fault == nil:
			w.BadItem(element, "an element of "+name+" is not an object")
		}
	}
	return met
}

// Object makes a value of members that a reseller's item was mapped to. It is valid until the next call.
func (w *Writer) Object(members tape.Members) tape.Value {
	// Mapping may wrap a value in a few more levels than it had.
	w.scratch = members.AppendTo(w.scratch[:0])
	value, err := w.mapped.Parse(w.scratch, 2*MaxDepth)
	if err != nil {
		w.Fail(schemas.ReasonBadItem, "an item could not be put in Meta's keys: "+err.Error())
	}
	return value
}

func (w *Writer) full() bool { return w.spent > MaxExpansion }
