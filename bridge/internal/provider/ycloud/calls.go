package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/camel"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (e event) callID() tape.Text { return e.get("wacid").Text().Or(messageID(e.payload)) }

func writeCall(name string) func(event) {
	return func(e event) {
		e.w.Begin(e.callSource())
		e.write(schemas.KindCall, e.created, tape.Members{}.
			Text("id", e.callID()).
			Text("event", tape.Text(name)).
			Text("timestamp", e.created.Seconds()).
			Copy("direction", e.get("direction")).
			Text("from", normalize.WAID(e.get("from"))).
			Copy("from_user_id", e.get("fromUserId")).
			Copy("from_parent_user_id", e.get("fromParentUserId")).
			Text("to", normalize.WAID(e.get("to"))).
			Copy("to_user_id", e.get("toUserId")).
			Copy("to_parent_user_id", e.get("toParentUserId")).
			Object("session", tape.Members{}.Copy("sdp_type", e.get("sdpType")).Copy("sdp", e.get("sdp"))).
			Copy("status", e.get("status")).
			Text("start_time", normalize.TimeOf(e.get("startTime")).Seconds()).
			Text("end_time", normalize.TimeOf(e.get("endTime")).Seconds()).
			Copy("duration", e.get("duration")).
			Join(e.callErrors()))
	}
}

func (e event) callSource() normalize.Source {
	from, to := e.get("from"), e.get("to")
	source := e.source(to)
	if e.businessIsCaller(source.PhoneNumberID) {
		source.BusinessPhone = normalize.Digits(from.Text())
	}
	// Ids go by the direction alone, so that editing the table of numbers changes none.
	source.PhoneInID = new(normalize.Digits(to.Text()))
	if e.get("direction").Text().Is("BUSINESS_INITIATED") {
		source.PhoneInID = new(normalize.Digits(from.Text()))
	}
	return source
}

// businessIsCaller trusts the direction last, as from and to may be the other way round.
func (e event) businessIsCaller(phoneNumberID tape.Text) bool {
	from, to := e.get("from").Text(), e.get("to").Text()
	fromListed, toListed := e.w.IsListed(normalize.Digits(from), phoneNumberID), e.w.IsListed(normalize.Digits(to), phoneNumberID)
	fromUser := normalize.IsUserID(from) || len(e.get("fromUserId").Text()) > 0
	toUser := normalize.IsUserID(to) || len(e.get("toUserId").Text()) > 0
	switch {
	case fromListed != toListed:
		return fromListed
	case fromUser != toUser:
		return toUser
	default:
		return normalize.IsOutgoing(e.get("direction"))
	}
}

// callErrors also takes the one error of a recording or a transcript.
func (e event) callErrors() tape.Members {
	if err := e.get("error"); err.Kind() == tape.Object && !e.get("errors").Exists() {
		return tape.Members{}.List("errors", camel.WithTwins(nil, err))
	}
	return errorsOf(e.payload)
}

func writeCallStatus(e event) {
	e.begin(tape.Value{})
	e.write(schemas.KindStatus, e.created, tape.Members{}.
		Text("id", e.callID()).
		Text("type", tape.Text("call")).
		Copy("status", e.get("status")).
		Text("timestamp", e.created.Seconds()).
		Text("recipient_id", normalize.WAID(e.get("recipientPhone")).Or(e.recipientPhone())).
		Copy("recipient_user_id", e.recipientUserID()).
		Copy("recipient_parent_user_id", e.recipientParentUserID()))
}
