package ycloud

import (
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

func writeGroup(e event) {
	at := e.timeOf("webhookTime")
	data := tape.Members{}.
		Text("timestamp", at.Seconds()).
		Copy("group_id", e.get("groupId")).
		Copy("type", e.get("type")).
		Copy("request_id", e.get("requestId")).
		Copy("subject", e.get("subject")).
		Copy("description", e.get("description")).
		Copy("invite_link", e.get("inviteLink")).
		Copy("join_approval_mode", e.get("joinApprovalMode")).
		Copy("join_request_id", e.get("joinRequestId")).
		Copy("reason", e.get("reason")).
		Copy("initiated_by", e.get("initiatedBy")).
		List("added_participants", normalize.Each(e.get("addedParticipants"), participant)...).
		List("removed_participants", normalize.Each(e.get("removedParticipants"), participant)...).
		List("failed_participants", normalize.Each(e.get("failedParticipants"), participant)...).
		Join(errorsOf(e.payload))
	data = withUser(data, e.payload)
	for setting := range e.get("settings").Children() {
		if name := setting.Get("name").Text(); name.Is("profile_picture") || name.Is("group_subject") || name.Is("group_description") {
			data = data.Object(string(name), groupSetting(setting))
		}
	}
	e.begin(e.get("displayPhoneNumber"))
	e.write(schemas.KindGroup, at, data)
}

func groupSetting(v tape.Value) tape.Members {
	return tape.Members{}.
		Copy("text", v.Get("text")).
		Copy("mime_type", v.Get("mimeType")).
		Copy("sha256", v.Get("sha256")).
		Copy("update_successful", v.Get("updateSuccessful")).
		Join(errorsOf(v))
}

func participant(v tape.Value) tape.Members {
	return withUser(nil, v).
		Copy("username", v.Get("customerProfile").Get("username")).
		Text("input", normalize.WAID(v.Get("input"))).
		Join(errorsOf(v))
}

func withUser(data tape.Members, v tape.Value) tape.Members {
	return withAddress(data.Copy("user_id", v.Get("recipientUserId")), v.Get("waId")).
		Copy("parent_user_id", v.Get("parentRecipientUserId"))
}

// writeGroupStatuses writes one status for each participant.
func writeGroupStatuses(e event) {
	e.begin(e.get("displayPhoneNumber"))
	profiles := map[string]tape.Value{}
	for contact := range e.get("contacts").Children() {
		for _, id := range []tape.Text{normalize.WAID(contact.Get("waId")), contact.Get("recipientUserId").Text()} {
			profiles[string(id)] = contact.Get("customerProfile")
		}
	}
	delete(profiles, "")

	groupID, sentAt, place := e.get("groupId"), e.timeOf("webhookTime"), 0
	met := e.w.EachObject(e.get("statuses"), "statuses", func(status tape.Value) {
		at := normalize.TimeOf(status.Get("timestamp")).Or(sentAt)
		item := e.w.Describe(schemas.KindStatus, e.w.Object(groupStatus(status, groupID, at)))
		profile := profiles[string(item.User.UserID)].Or(profiles[string(item.User.WAID)])
		item.User.Name, item.User.Username = profile.Get("name").Text(), profile.Get("username").Text()
		// All of them have the same original, which is what an id is made from.
		item.Original, item.Place, item.Time = e.body, tape.Text(strconv.Itoa(place)), at
		place++
		e.w.Write(&item)
	})
	if met == 0 {
		e.w.BadItem(e.payload, groupPayload+" has no statuses")
	}
}

func groupStatus(v, groupID tape.Value, at normalize.Time) tape.Members {
	pricing := v.Get("pricing")
	return tape.Members{}.
		Text("id", messageID(v)).
		Copy("status", v.Get("status")).
		Text("timestamp", at.Seconds()).
		Copy("recipient_id", v.Get("recipientId").Or(groupID)).
		Text("recipient_type", tape.Text("group")).
		Text("recipient_participant_id", normalize.WAID(v.Get("recipientParticipantId"))).
		Copy("recipient_participant_user_id", v.Get("recipientUserId")).
		Copy("recipient_participant_parent_user_id", v.Get("parentRecipientUserId")).
		Object("conversation", conversation(nil, v.Get("conversation"))).
		Object("pricing", tape.Members{}.
			Copy("billable", pricing.Get("billable")).
			Copy("pricing_model", pricing.Get("pricingModel")).
			Copy("type", pricing.Get("type")).
			Copy("category", pricing.Get("category"))).
		Join(errorsOf(v))
}
