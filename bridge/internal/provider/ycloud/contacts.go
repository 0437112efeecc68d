package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/camel"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// writeContacts gives each event only its own item as the original, since one body may hold a whole address book.
func writeContacts(e event) {
	items := e.get("stateSync")
	e.begin(e.businessPhone())
	if !items.Exists() || string(items.Raw()) == "[]" {
		e.write(schemas.KindChange, e.created, nil)
		return
	}
	e.w.Extras.KeepAllBut(e.body, e.payload)
	e.w.Extras.Open("value")
	defer e.w.Extras.Close()
	e.w.Extras.KeepAllBut(e.payload, items)
	e.w.EachObject(items, "stateSync", func(original tape.Value) {
		at := normalize.TimeOf(original.Get("timestamp").Or(original.Get("metadata").Get("timestamp"))).Or(e.created)
		item := e.w.Describe(schemas.KindContact, e.w.Object(syncedContact(original, at)))
		item.Original, item.Time = original, at
		e.w.Write(&item)
	})
}

func syncedContact(original tape.Value, at normalize.Time) tape.Members {
	data := tape.Members{}.Text("type", tape.Text("contact")).Copy("action", original.Get("action"))
	if contact := original.Get("contact"); contact.Kind() == tape.Object {
		phone := normalize.WAID(contact.Get("phoneNumber").Or(contact.Get("phone_number")))
		data = data.Object("contact", camel.InSnakeCase(tape.Members{}.Text("phone_number", phone), contact))
	} else {
		data = data.Copy("contact", contact)
	}
	return data.Object("metadata", tape.Members{}.Text("timestamp", at.Seconds()))
}
