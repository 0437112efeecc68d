// Package enablex verifies and splits the webhooks of EnableX.
package enablex

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

const templateField = "message_template_status_update"

var messagesField = tape.Text("messages")

// Format reads EnableX's bodies.
var Format = normalize.Format{Recognizes: recognizes, Split: split}

// NewScheme accepts one username and password. EnableX signs nothing.
func NewScheme(username, password string) auth.Basic {
	return auth.NewBasic(username, password, "WABRIDGE_ENABLEX", "turn on HTTP Authentication in the EnableX portal")
}

// recognizes leaves out the bare value of one of Meta's changes, which has the same lists.
func recognizes(body tape.Value) bool {
	isMetas := body.Get("messaging_product").Exists() || body.Get("metadata").Exists()
	return hasItems(body) && (!isMetas || body.Get("business_phone").Exists())
}

func hasItems(body tape.Value) bool {
	return body.Get("messages").Exists() || body.Get("statuses").Exists() || body.Get("errors").Exists()
}

// split writes the messages, statuses and template decisions of a body.
func split(w *normalize.Writer, body tape.Value) {
	if !hasItems(body) {
		w.Fail(schemas.ReasonNotWhatsApp, "the body has neither messages nor statuses")
		return
	}
	phone := body.Get("business_phone")
	source := normalize.Source{Field: messagesField, BusinessPhone: normalize.Digits(phone.Text())}
	w.Begin(source)
	for member := range body.Children() {
		switch {
		case kindOf(member) != "", member == phone && len(source.BusinessPhone) > 0:
		case member.Key().Is("contacts") && member.Kind() == tape.Array:
			w.AddContacts(member)
		default:
			w.Extras.Keep(member)
		}
	}
	w.WriteAll(func(visit func(normalize.Item)) {
		for member := range body.Children() {
			if kind := kindOf(member); kind != "" {
				w.EachObject(member, string(member.Key()), func(original tape.Value) { visit(describe(w, kind, original)) })
			}
		}
	})
}

func kindOf(member tape.Value) schemas.Kind {
	switch string(member.Key()) {
	case "messages":
		return schemas.KindMessage
	case "statuses":
		return schemas.KindStatus
	case "errors":
		return schemas.KindError
	}
	return ""
}

func describe(w *normalize.Writer, kind schemas.Kind, original tape.Value) normalize.Item {
	var item normalize.Item
	if kind == schemas.KindStatus && original.Get("type").Text().Is(templateField) {
		item = w.Describe(schemas.KindChange, w.Object(templateDecision(original)))
		item.Field, item.Time = templateField, normalize.TimeOf(original.Get("timestamp"))
	} else {
		item = w.Describe(kind, w.Object(inMetaKeys(tape.NewMembers(), kind, original)))
	}
	item.Original = original
	return item
}

func inMetaKeys(data tape.Members, kind schemas.Kind, original tape.Value) tape.Members {
	hasCallbackData := original.Get("biz_opaque_callback_data").Exists()
	hasExtra := original.Get("extra").Exists()
	for member := range original.Distinct() {
		switch key := member.Key(); {
		case key.Is("extra") && !hasCallbackData:
			data = data.Copy("biz_opaque_callback_data", member)
		case key.Is("biz_opaque_callback_data") && !hasCallbackData && hasExtra:
			// This null would hide the extra.
		case key.Is("type") && kind == schemas.KindStatus && member.Text().Is("message"):
			// Meta gives a type only to the statuses of calls and payments.
		default:
			data = data.Keep(member)
		}
	}
	return data
}

func templateDecision(original tape.Value) tape.Members {
	return tape.Members{}.
		Copy("event", original.Get("status")).
		Copy("message_template_id", original.Get("template_id")).
		Copy("message_template_name", original.Get("template_name")).
		Copy("message_template_language", original.Get("template_language")).
		Copy("reason", original.Get("reason")).
		Object("other_info", tape.Members{}.Copy("description", original.Get("information")))
}
