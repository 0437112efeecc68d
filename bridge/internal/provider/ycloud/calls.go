package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func (e event) callID() tape.Text { return e.get("wacid").Text().Or(e.get("id").Text()) }

func writeCall(name string) func(event) {
	return func(e event) {
		business := e.get("to")
		if e.get("direction").Text().Is("BUSINESS_INITIATED") {
			business = e.get("from")
		}
		e.begin(business)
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
			Copy("duration", e.get("duration")))
	}
}

func writeCallStatus(e event) {
	e.begin(tape.Value{})
	e.write(schemas.KindStatus, e.created, tape.Members{}.
		Text("id", e.callID()).
		Text("type", tape.Text("call")).
		Copy("status", e.get("status")).
		Text("timestamp", e.created.Seconds()).
		Text("recipient_id", normalize.WAID(e.get("recipientPhone"))).
		Copy("recipient_user_id", e.recipientUserID()).
		Copy("recipient_parent_user_id", e.recipientParentUserID()))
}
