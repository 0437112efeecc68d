package ycloud

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/camel"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func messageID(v tape.Value) tape.Text { return v.Get("wamid").Text().Or(v.Get("id").Text()) }

func writeInbound(e event) {
	e.beginBetween("to", "from")
	e.writeMessage(schemas.KindMessage)
}

func writeEcho(e event) {
	e.beginBetween("from", "to")
	e.writeMessage(schemas.KindEcho)
}

func (e event) writeMessage(kind schemas.Kind) {
	at := e.timeOf("sendTime")
	data := tape.NewMembers().Text("from", normalize.WAID(e.get("from")))
	if kind == schemas.KindMessage {
		data = data.Copy("from_user_id", e.get("fromUserId")).Copy("from_parent_user_id", e.get("fromParentUserId"))
	}
	if kind == schemas.KindEcho || e.isUser("to") {
		data = data.Text("to", e.recipientPhone()).
			Copy("to_user_id", e.recipientUserID()).
			Copy("to_parent_user_id", e.recipientParentUserID())
	}
	e.write(kind, at, e.withContent(data.Text("id", messageID(e.payload)).Text("timestamp", at.Seconds())))
}

// withContent adds the content objects, which YCloud leaves in Meta's keys. Its own keys are in camel case.
func (e event) withContent(data tape.Members) tape.Members {
	data = data.Copy("group_id", e.get("groupId"))
	contentType := e.get("type").Text()
	for member := range e.payload.Children() {
		switch key := member.Key(); string(key) {
		case "id", "wamid", "from", "to", "timestamp", "recipient", "status", "conversation", "currency":
		case "context":
			data = data.Object("context", replyContext(member))
		default:
			if bytes.Equal(key, bytes.ToLower(key)) {
				data = camel.Keep(data, member)
			} else if member.Kind() >= tape.Array && camel.Is(key) && contentType.Is(camel.SnakeCase(key)) {
				data = camel.AppendValue(data.Key(string(contentType)), member, camel.InSnakeCase)
			}
		}
	}
	return data
}

func replyContext(context tape.Value) (data tape.Members) {
	if context.Kind() != tape.Object {
		return nil
	}
	id := context.Get("id").Or(context.Get("message_id")).Or(context.Get("messageId"))
	for member := range context.Children() {
		switch key := member.Key(); {
		case key.Is("from"):
			data = data.Text("from", normalize.WAID(member))
		case member == id:
			data = data.Copy("id", id)
		case !key.Is("id"):
			data = camel.Keep(data, member)
		}
	}
	return camel.AddTwins(data, context)
}

func writeHistory(e event) {
	inbound, outbound := e.body.Get(inboundPayload), e.body.Get(outboundPayload)
	phase, progress := e.body.Get("phase"), e.body.Get("progress")
	chunk := tape.Members{}.Object("metadata", tape.Members{}.Copy("phase", phase).Copy("progress", progress))
	if inbound.Kind() != tape.Object && outbound.Kind() != tape.Object {
		e.writeChange(tape.Value{}, chunk)
		return
	}
	e.w.Extras.Set("phase", phase)
	e.w.Extras.Set("progress", progress)
	if e.payload = inbound; inbound.Kind() == tape.Object {
		e.writePast("to", "from")
	}
	if e.payload = outbound; outbound.Kind() == tape.Object {
		e.writePast("from", "to")
	}
	if normalize.EndsHistory(progress) {
		// The message may be a repeat, which a consumer drops. This has its key, and so follows it.
		e.write(schemas.KindChange, e.created, chunk)
	}
}

// writePast writes a message of the history, where the sender settles the kind.
func (e event) writePast(businessKey, userKey string) {
	if e.beginBetween(businessKey, userKey) == "from" {
		e.writeMessage(schemas.KindEcho)
	} else {
		e.writeMessage(schemas.KindMessage)
	}
}

func writePreference(e event) {
	at := e.timeOf("timestamp")
	e.begin(e.get("businessPhoneNumber"))
	e.write(schemas.KindPreference, at, withAddress(nil, e.get("contactPhoneNumber")).
		Copy("detail", e.get("detail")).
		Copy("category", e.get("category")).
		Copy("value", e.get("value")).
		Text("timestamp", at.Seconds()))
}

// errorsOf gives the errors of a part of the payload.
func errorsOf(v tape.Value) tape.Members {
	if errors := v.Get("errors"); errors.Exists() {
		return camel.Keep(nil, errors)
	}
	return nil
}
