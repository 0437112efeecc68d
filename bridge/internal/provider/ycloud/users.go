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

func (e event) isUser(key string) bool { return normalize.IsUserID(e.get(key).Text()) }

// beginBetween starts a message's event, and gives the key of the business's end.
// Only a user has a business-scoped ID, so one in the business's place means that the ends are the other way round.
func (e event) beginBetween(businessKey, userKey string) string {
	source := e.source(e.get(businessKey))
	if e.isUser(businessKey) {
		source.PhoneInID, source.BusinessPhone = new(source.BusinessPhone), nil
		if !e.isUser(userKey) {
			source.BusinessPhone, businessKey = normalize.Digits(e.get(userKey).Text()), userKey
		}
	}
	e.w.Begin(source)
	return businessKey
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
