// Package relay authenticates resellers that forward Meta's envelope, and splits what they send beside it.
package relay

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/meta"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Format recognizes only what is a reseller's own: nothing in Meta's envelope tells who forwarded it.
var Format = normalize.Format{
	Recognizes: func(body tape.Value) bool { return isPartnerEvent(body) || isGupshupV2(body) },
	Split:      split,
}

func split(w *normalize.Writer, body tape.Value) {
	switch {
	case isPartnerEvent(body):
		splitPartnerEvent(w, body)
	case isGupshupV2(body):
		writeGupshupV2(w, body)
	default:
		meta.Format.Split(w, body)
	}
}

func isName(v tape.Value) bool { return v.Kind() == tape.String && len(v.Text()) > 0 }

func isGupshupV2(body tape.Value) bool {
	return !body.Get("entry").Exists() && isName(body.Get("type")) && body.Get("payload").Exists() && (body.Get("version").Text().Is("2") || body.Get("app").Exists())
}

// writeGupshupV2 maps nothing, since a subscription of version 3 tells the same in Meta's envelope.
func writeGupshupV2(w *normalize.Writer, body tape.Value) {
	field := body.Get("type").Text()
	if normalize.IsField(field) {
		field = tape.Text(normalize.UnknownField) // that field's consumers expect Meta's keys
	}
	w.Begin(normalize.Source{Field: field})
	w.Write(&normalize.Item{Kind: schemas.KindChange, Time: normalize.TimeOf(body.Get("timestamp")), Data: body})
}
