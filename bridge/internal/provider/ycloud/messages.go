package ycloud

import (
	"bytes"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (e event) messageID() tape.Text { return e.get("wamid").Text().Or(e.get("id").Text()) }

func writeInbound(e event) {
	at := e.timeOf("sendTime")
	data := tape.NewMembers().
		Text("from", normalize.WAID(e.get("from"))).
		Copy("from_user_id", e.get("fromUserId")).
		Copy("from_parent_user_id", e.get("fromParentUserId")).
		Text("id", e.messageID()).
		Text("timestamp", at.Seconds())
	e.begin(e.get("to"))
	e.write(schemas.KindMessage, at, e.withContent(data))
}

func writeEcho(e event) {
	at := e.timeOf("sendTime")
	data := tape.NewMembers().
		Text("from", normalize.WAID(e.get("from"))).
		Text("to", normalize.WAID(e.get("to"))).
		Copy("to_user_id", e.recipientUserID()).
		Copy("to_parent_user_id", e.recipientParentUserID()).
		Text("id", e.messageID()).
		Text("timestamp", at.Seconds())
	e.begin(e.get("from"))
	e.write(schemas.KindEcho, at, e.withContent(data))
}

// withContent adds the content objects, which YCloud leaves in Meta's keys. Its own keys are in camel case.
func (e event) withContent(data tape.Members) tape.Members {
	data = data.Copy("group_id", e.get("groupId"))
	for member := range e.payload.Children() {
		switch key := member.Key(); string(key) {
		case "id", "wamid", "from", "to", "timestamp", "recipient", "status", "conversation", "currency":
		case "context":
			data = data.Object("context", replyContext(member))
		default:
			if bytes.Equal(key, bytes.ToLower(key)) {
				data = data.Keep(member)
			}
		}
	}
	return data
}

func replyContext(context tape.Value) (data tape.Members) {
	if context.Kind() != tape.Object {
		return nil
	}
	for member := range context.Children() {
		switch key := member.Key(); {
		case key.Is("from"):
			data = data.Text("from", normalize.WAID(member))
		case key.Is("message_id") && !context.Get("id").Exists():
			data = data.Copy("id", member)
		default:
			data = data.Keep(member)
		}
	}
	return data
}

func writeHistory(e event) {
	inbound, outbound := e.body.Get(inboundPayload), e.body.Get(outboundPayload)
	phase, progress := e.body.Get("phase"), e.body.Get("progress")
	if inbound.Kind() != tape.Object && outbound.Kind() != tape.Object {
		e.writeChange(tape.Value{}, tape.Members{}.Object("metadata", tape.Members{}.Copy("phase", phase).Copy("progress", progress)))
		return
	}
	e.w.Extras.Set("phase", phase)
	e.w.Extras.Set("progress", progress)
	if e.payload = inbound; inbound.Kind() == tape.Object {
		writeInbound(e)
	}
	if e.payload = outbound; outbound.Kind() == tape.Object {
		writeEcho(e)
	}
}

func writePreference(e event) {
	at := e.timeOf("timestamp")
	e.begin(e.get("businessPhoneNumber"))
	e.write(schemas.KindPreference, at, tape.Members{}.
		Text("wa_id", normalize.WAID(e.get("contactPhoneNumber"))).
		Copy("detail", e.get("detail")).
		Copy("category", e.get("category")).
		Copy("value", e.get("value")).
		Text("timestamp", at.Seconds()))
}
