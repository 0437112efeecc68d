package infobip

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/camel"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (o original) writeMessage() {
	message, identity, at, user := o.Get("message"), o.Get("identity"), o.timeOf("receivedAt"), o.user(o.Get("from"))
	// As at Meta, from is the number as sent, which need not be the contact's.
	sender := normalize.User{}.At(o.Get("from")).Or(user)
	data := sender.AsSender(tape.NewMembers()).Text("id", o.Get("messageId").Text()).Text("timestamp", at.Seconds())
	data = withContent(data, message).
		Object("context", replyContext(message)).
		Object("referral", referral(message.Get("referral"))).
		Object("identity", tape.Members{}.
			Copy("acknowledged", identity.Get("acknowledged")).
			Copy("hash", identity.Get("hash")).
			Text("created_timestamp", timeOf(identity.Get("createdAt")).Seconds()))
	o.begin("messages", o.Get("to").Text())
	o.write(schemas.KindMessage, at, user, data)
}

func withContent(data tape.Members, m tape.Value) tape.Members {
	switch contentType := m.Get("type").Text().Lower(); string(contentType) {
	case "text":
		return normalize.Content(data, "text", tape.Members{}.Copy("body", m.Get("text")))
	case "image", "video", "audio", "document", "sticker":
		return normalize.Content(data, string(contentType), media(m))
	case "voice":
		return normalize.Content(data, "audio", media(m).Flag("voice", true))
	case "location":
		return normalize.Content(data, "location", pick(m, "latitude", "longitude", "name", "address", "url"))
	case "contact":
		return data.Text("type", tape.Text("contacts")).List("contacts", normalize.Each(m.Get("contacts"), card)...)
	case "button":
		return normalize.Content(data, "button", pick(m, "payload", "text"))
	case "interactive_button_reply":
		return normalize.Interactive(data, "button_reply", pick(m, "id", "title"))
	case "interactive_list_reply":
		return normalize.Interactive(data, "list_reply", pick(m, "id", "title", "description"))
	case "interactive_flow_reply":
		return normalize.Interactive(data, "nfm_reply", tape.Members{}.Copy("body", m.Get("text")).Text("response_json", asJSONText(m.Get("response"))))
	case "interactive_call_permission_reply":
		reply := m.Get("callPermissionReply")
		return normalize.Interactive(data, "call_permission_reply", tape.Members{}.
			Text("response", reply.Get("response").Text().Lower()).
			Text("expiration_timestamp", timeOf(reply.Get("expirationTimestamp")).Seconds()))
	case "order":
		return normalize.Content(data, "order", pick(m, "text").Copy("catalog_id", m.Get("catalogId")).List("product_items", normalize.Each(m.Get("productItems"), inSnakeCase)...))
	case "reaction":
		return normalize.Content(data, "reaction", reaction(m))
	case "infected_content":
		return data.Text("type", tape.Text("unsupported"))
	default:
		return data.Text("type", contentType)
	}
}

// pick copies the members that have the same key at Meta.
func pick(object tape.Value, keys ...string) (data tape.Members) {
	for _, key := range keys {
		data = data.Copy(key, object.Get(key))
	}
	return data
}

func inSnakeCase(v tape.Value) tape.Members {
	if v.Kind() != tape.Object {
		return nil
	}
	return camel.InSnakeCase(nil, v)
}

func media(m tape.Value) tape.Members {
	return tape.Members{}.Copy("link", m.Get("url")).Copy("caption", m.Get("caption"))
}

func card(contact tape.Value) tape.Members {
	name := contact.Get("name")
	data := tape.Members{}.Object("name", tape.Members{}.
		Copy("formatted_name", name.Get("formattedName")).
		Copy("prefix", name.Get("namePrefix")).
		Copy("first_name", name.Get("firstName")).
		Copy("middle_name", name.Get("middleName")).
		Copy("last_name", name.Get("lastName")).
		Copy("suffix", name.Get("nameSuffix")))
	for _, key := range [...]string{"phones", "emails", "addresses", "urls"} {
		data = data.List(key, normalize.Each(contact.Get(key), inSnakeCase)...)
	}
	return data.Object("org", inSnakeCase(contact.Get("org"))).Copy("birthday", contact.Get("birthday"))
}

// asJSONText puts an object inside a string, as Meta sends the answers to a flow.
func asJSONText(v tape.Value) tape.Text {
	if v.Kind() < tape.Array {
		return v.Text()
	}
	return tape.AppendEscaped(nil, string(v.Raw()))
}

// reaction has no emoji if it was taken off, as at Meta.
func reaction(m tape.Value) tape.Members {
	data := tape.Members{}.Copy("message_id", m.Get("context").Get("id"))
	if m.Get("action").Text().Is("REMOVED") {
		return data
	}
	return data.Copy("emoji", m.Get("emoji"))
}

func replyContext(m tape.Value) tape.Members {
	if m.Get("type").Text().Is("REACTION") {
		return nil
	}
	context := m.Get("context")
	return tape.Members{}.
		Text("from", normalize.WAID(context.Get("from"))).
		Copy("id", context.Get("id")).
		Object("referred_product", inSnakeCase(context.Get("referredProduct")))
}

func referral(v tape.Value) tape.Members {
	media := v.Get("referralMedia")
	return normalize.AdMedia(pick(v, "headline", "body").
		Text("source_type", v.Get("sourceType").Text().Lower()).
		Copy("source_id", v.Get("sourceId")).
		Copy("source_url", v.Get("sourceUrl")).
		Copy("ctwa_clid", v.Get("ctwaClickId")),
		media.Get("type").Text().Lower(), media.Get("url").Text())
}
