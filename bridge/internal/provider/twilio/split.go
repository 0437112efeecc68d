// Package twilio verifies, signs and splits the webhooks of Twilio's Programmable Messaging.
package twilio

import (
	"bytes"
	"slices"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// NoReply is the TwiML that tells Twilio to send the user nothing. It would send on an answer in plain text.
const NoReply = `<?xml version="1.0" encoding="UTF-8"?><Response />`

// Format reads Twilio's forms, and the same parameters as a JSON object.
var Format = normalize.Format{ToJSON: toJSON, Recognizes: recognizes, Split: split}

var (
	messagesField = tape.Text("messages")
	channel       = []byte("whatsapp:")
)

// form is the parameters of one request.
type form struct{ tape.Value }

// value gives the first of a repeated name.
func (f form) value(name string) tape.Value {
	v := f.Get(name)
	if v.Kind() == tape.Array {
		return v.First()
	}
	return v
}

func (f form) text(name string) tape.Text { return f.value(name).Text() }

func (f form) isTrue(name string) bool {
	return f.value(name).Kind() == tape.True || bytes.EqualFold(f.text(name), []byte("true"))
}

// address gives a phone number or a business-scoped ID without its channel.
func (f form) address(name string) tape.Text { return bytes.TrimPrefix(f.text(name), channel) }

func (f form) sid() tape.Value {
	for _, name := range [...]string{"MessageSid", "SmsMessageSid", "SmsSid"} {
		if len(f.text(name)) > 0 {
			return f.value(name)
		}
	}
	return tape.Value{}
}

func (f form) isWhatsApp() bool {
	return bytes.HasPrefix(f.text("From"), channel) || bytes.HasPrefix(f.text("To"), channel)
}

func recognizes(body tape.Value) bool {
	return form{body}.sid().Exists() || body.Get("AccountSid").Exists()
}

// split writes the one event of a request.
func split(w *normalize.Writer, body tape.Value) {
	f := form{body}
	var item normalize.Item
	switch status := f.text("MessageStatus").Or(f.text("SmsStatus")); {
	case !f.sid().Exists():
		w.Fail(schemas.ReasonNotWhatsApp, "the body has no MessageSid")
		return
	case !f.isWhatsApp():
		w.Begin(normalize.Source{Field: tape.Text(normalize.UnknownField)})
		item = normalize.Item{Kind: schemas.KindChange, MessageID: f.sid().Text(), Data: body}
	case len(status) == 0, status.Is("received"), status.Is("receiving"):
		w.Begin(normalize.Source{Field: messagesField, BusinessPhone: normalize.Phone(f.address("To"))})
		item = f.message(w)
	default:
		w.Begin(normalize.Source{Field: messagesField, BusinessPhone: normalize.Phone(f.address("From"))})
		item = f.status(w, status)
	}
	item.Original = body
	w.Write(&item)
}

// user adds an address to what the other parameters say of the user.
func (f form) user(address tape.Text) normalize.User {
	return normalize.User{
		UserID:       f.address("ExternalUserId"),
		ParentUserID: f.address("ParentExternalUserId"),
		Name:         f.text("ProfileName"),
		Username:     f.address("ProfileUsername").Or(f.address("Username")),
	}.AtText(f.text("WaId")).AtText(address)
}

func (f form) status(w *normalize.Writer, asSent tape.Text) normalize.Item {
	status, code, user := asSent, f.text("ErrorCode"), f.user(f.address("To"))
	if status.Is("undelivered") {
		status = tape.Text("failed")
	}
	data := user.AsRecipient(tape.NewMembers().Text("id", f.sid().Text()).Text("status", status))
	if len(code) > 0 && !code.Is("0") {
		data = data.List("errors", tape.Members{}.Text("code", code).Text("title", f.text("ChannelStatusMessage").Or(f.text("ErrorMessage"))))
	}
	item := w.Describe(schemas.KindStatus, w.Object(data))
	item.User = w.UnlessBusiness(user)
	// The form has no time, and gains parameters without notice. A quote cannot stand bare in a text, so it parts the two.
	item.Identity, item.Place = f.sid(), slices.Concat(asSent, []byte(`"`), code)
	if f.text("EventType").Is("READ") && !asSent.Is("read") {
		item.Place = append(item.Place, `"READ`...)
	}
	return item
}
