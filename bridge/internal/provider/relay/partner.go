package relay

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/meta"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// isPartnerEvent reports whether a body is 360dialog's {id, event, data}.
func isPartnerEvent(body tape.Value) bool {
	return !body.Get("entry").Exists() && isName(body.Get("event")) && body.Get("data").Or(body.Get("id")).Exists()
}

func splitPartnerEvent(w *normalize.Writer, body tape.Value) {
	name, data := body.Get("event"), body.Get("data")
	source := normalize.Source{Field: name.Text(), NoticeID: body.Get("id").Text()}
	switch {
	case data.Kind() == tape.Object:
	case normalize.IsField(source.Field):
		w.BadItem(body, "data is not an object")
		return
	default:
		w.Begin(source)
		w.Write(&normalize.Item{Kind: schemas.KindChange, Data: body})
		return
	}
	w.Extras.KeepAllBut(body, name, data)
	switch template := data.Get("template"); {
	case normalize.IsField(source.Field):
		meta.SplitValue(w, source.Field, data, source.NoticeID)
	case source.Field.Is("waba_template_status_changed") && template.Kind() == tape.Object:
		source.Field, source.WABAID = tape.Text("message_template_status_update"), data.Get("id").Text()
		w.Begin(source)
		item := w.Describe(schemas.KindChange, w.Object(templateDecision(template)))
		item.Original = body
		w.Write(&item)
	default:
		// Here data.id may be a channel's or a client's, so it is not taken for the WABA.
		source.BusinessPhone = normalize.Phone(data.Get("setup_info").Get("phone_number").Text())
		w.Begin(source)
		w.Write(&normalize.Item{Kind: schemas.KindChange, Data: data})
	}
}

func templateDecision(template tape.Value) tape.Members {
	return tape.Members{}.
		Text("event", template.Get("new_status").Text().Upper()).
		Copy("message_template_id", template.Get("external_id")).
		Copy("message_template_name", template.Get("name")).
		Copy("message_template_language", template.Get("language")).
		Copy("reason", template.Get("rejected_reason"))
}
