package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// withAddress adds what stands where a phone number belongs, which may be a business-scoped ID.
func withAddress(data tape.Members, address tape.Value) tape.Members {
	if normalize.IsUserID(address.Text()) {
		return data.Copy("user_id", address)
	}
	return data.Text("wa_id", normalize.WAID(address))
}

// recipientPhone falls back on recipient, which holds a business-scoped ID as a rule.
func (e event) recipientPhone() tape.Text {
	if to := normalize.WAID(e.get("to")); len(to) > 0 || normalize.IsUserID(e.get("recipient").Text()) {
		return to
	}
	return normalize.WAID(e.get("recipient"))
}

func (e event) recipientUserID() tape.Value {
	if id := e.get("recipientUserId").Or(e.get("toUserId")); len(id.Text()) > 0 {
		return id
	}
	if recipient := e.get("recipient"); normalize.IsUserID(recipient.Text()) {
		return recipient
	}
	return tape.Value{}
}

func (e event) recipientParentUserID() tape.Value {
	return e.get("parentRecipientUserId").Or(e.get("toParentUserId"))
}

// userKeys says where a payload has its user's phone number.
var userKeys = map[schemas.Kind]string{
	schemas.KindMessage: "from", schemas.KindEcho: "to", schemas.KindStatus: "to",
	schemas.KindGroup: "waId", schemas.KindPreference: "contactPhoneNumber",
}

// profileIsOfBusiness is true where the business stands in the user's place, and the item names nobody else.
func (e event) profileIsOfBusiness(item *normalize.Item) bool {
	return len(item.User.WAID)+len(item.User.UserID) == 0 && e.w.IsBusiness(e.get(userKeys[item.Kind]).Text())
}
