package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// A failure has no time of its own, and takes the envelope's.
var timeKeys = map[string]string{"sent": "sendTime", "delivered": "deliverTime", "read": "readTime"}

func writeStatus(e event) {
	if e.payload.Key().Is(groupPayload) {
		writeGroupStatuses(e)
		return
	}
	at := e.created
	if key, ok := timeKeys[string(e.get("status").Text())]; ok {
		at = e.timeOf(key)
	}
	data := tape.NewMembers().
		Text("id", messageID(e.payload)).
		Copy("status", e.get("status")).
		Text("timestamp", at.Seconds()).
		Text("recipient_id", e.recipientPhone()).
		Copy("recipient_user_id", e.recipientUserID()).
		Copy("recipient_parent_user_id", e.recipientParentUserID()).
		Object("conversation", conversation(tape.NewMembers(), e.get("conversation"))).
		Object("pricing", tape.NewMembers().
			Copy("pricing_model", e.get("pricingModel")).
			Copy("type", e.get("pricingType")).
			Copy("category", e.get("pricingCategory"))).
		Copy("biz_opaque_callback_data", e.get("externalId"))
	if failure := e.failure(); len(failure) > 0 {
		data = data.List("errors", failure)
	}
	if e.beginBetween("from", "to") == "to" {
		data = data.Copy("from", e.get("from"))
	}
	e.write(schemas.KindStatus, at, data)
}

func conversation(data tape.Members, v tape.Value) tape.Members {
	return data.
		Copy("id", v.Get("id")).
		Text("expiration_timestamp", normalize.TimeOf(v.Get("expireTime").Or(v.Get("expirationTimestamp"))).Seconds()).
		Object("origin", tape.NewMembers().Copy("type", v.Get("originType").Or(v.Get("origin").Get("type"))))
}

// failure prefers Meta's code to YCloud's, which may be a word.
func (e event) failure() tape.Members {
	api, summary := e.get("whatsappApiError"), e.get("errorMessage")
	details := api.Get("error_data")
	if details.Kind() == tape.Object {
		details = details.Get("details")
	}
	return tape.Members{}.
		Copy("code", api.Get("code").Or(e.get("errorCode"))).
		Copy("title", summary.Or(api.Get("error_user_title")).Or(api.Get("message"))).
		Copy("message", api.Get("message").Or(summary)).
		Object("error_data", tape.Members{}.Copy("details", details.Or(api.Get("error_user_msg"))))
}
