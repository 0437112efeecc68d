// Package infobip authenticates and splits the webhooks of Infobip's WhatsApp API.
package infobip

import (
	"bytes"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Format reads Infobip's bodies. Nothing in one names its kind, so each is told by its keys.
var Format = normalize.Format{Recognizes: recognizes, Split: split}

func recognizes(body tape.Value) bool {
	return body.Get("results").Exists() || isTemplateChange(body) || isNotification(body)
}

func isTemplateChange(body tape.Value) bool { return body.Get("messageTemplateId").Exists() }

func isNotification(body tape.Value) bool {
	content := body.Get("content")
	return content.Get("notificationMessagesStatus").Exists() || content.Kind() == tape.Object && body.Get("createdAt").Exists()
}

func split(w *normalize.Writer, body tape.Value) {
	switch results := body.Get("results"); {
	case results.Exists():
		w.Extras.KeepAllBut(body, results)
		w.EachObject(results, "results", func(result tape.Value) { original{w, result}.writeResult() })
	case isTemplateChange(body):
		original{w, body}.writeTemplateChange()
	case isNotification(body):
		original{w, body}.writeNotification()
	default:
		w.Fail(schemas.ReasonNotWhatsApp, "the body has no results, no messageTemplateId and no content")
	}
}

// original is a result, or a whole body that has none, on its way to the writer.
type original struct {
	w *normalize.Writer
	tape.Value
}

func (o original) writeResult() {
	switch isWhatsApp := o.isWhatsApp(); {
	case isWhatsApp && o.Get("message").Kind() == tape.Object:
		o.writeMessage()
	case isWhatsApp && o.Get("seenAt").Exists():
		o.writeSeen()
	case isWhatsApp && o.Get("status").Kind() == tape.Object:
		o.writeDelivery()
	case !isWhatsApp || o.Get("messageId").Exists() && !o.Get("message").Or(o.Get("status")).Exists():
		o.writeUnknown(nil, o.timeOf("receivedAt").Or(o.timeOf("seenAt")).Or(o.timeOf("doneAt")))
	default:
		o.w.BadItem(o.Value, "a result is neither a message nor a report")
	}
}

// isWhatsApp takes a result that names no channel for WhatsApp's, unless it counts parts of an SMS.
func (o original) isWhatsApp() bool {
	if o.Get("destination").Exists() && !o.Get("to").Exists() {
		return false // it is from the Messages API, which has other keys
	}
	channel := o.Get("integrationType").Or(o.Get("channel")).Text()
	return bytes.EqualFold(channel, []byte("WHATSAPP")) || len(channel) == 0 && !o.Get("smsCount").Exists()
}

// begin starts the event, for the business number that the body names, if it names one.
func (o original) begin(field string, named tape.Text) {
	phone := normalize.Phone(named)
	source := normalize.Source{Field: tape.Text(field), BusinessPhone: phone}
	if len(phone) == 0 {
		source.BusinessPhone, source.PhoneInID = o.w.EndpointPhone(), new(tape.Text)
	}
	o.w.Begin(source)
}

// write takes the time apart from the data, whose timestamp has only whole seconds.
func (o original) write(kind schemas.Kind, at normalize.Time, user normalize.User, data tape.Members) {
	item := o.w.Describe(kind, o.w.Object(data))
	item.Time, item.User, item.Original = at, o.w.UnlessBusiness(user), o.Value
	o.w.Write(&item)
}

func (o original) writeUnknown(business tape.Text, at normalize.Time) {
	o.begin(normalize.UnknownField, business)
	o.w.Write(&normalize.Item{Kind: schemas.KindChange, MessageID: o.Get("messageId").Text(), Time: at, Data: o.Value, Original: o.Value})
}

// user adds an address to what the contact says.
func (o original) user(address tape.Value) normalize.User {
	contact := o.Get("contact")
	return normalize.User{
		UserID:       contact.Get("userId").Text(),
		ParentUserID: contact.Get("parentUserId").Text(),
		Name:         contact.Get("name").Text(),
		Username:     contact.Get("username").Text(),
	}.At(contact.Get("phoneNumber")).At(address)
}

func (o original) timeOf(key string) normalize.Time { return timeOf(o.Get(key)) }

// timeOf also reads an offset with no colon, such as -0300, which RFC 3339 does not allow.
func timeOf(v tape.Value) normalize.Time {
	text := v.Text()
	if sign := len(text) - len("+0000"); sign > 0 && (text[sign] == '+' || text[sign] == '-') {
		text = slices.Concat(text[:sign+3], []byte(":"), text[sign+3:])
	}
	return normalize.ParseTime(text)
}
