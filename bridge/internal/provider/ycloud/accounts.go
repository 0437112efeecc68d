package ycloud

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
)

func eventNamed(name string) tape.Members { return tape.Members{}.Text("event", tape.Text(name)) }

func writeAccountUpdate(e event) {
	e.writeChange(tape.Value{}, tape.Members{}.
		Copy("event", e.get("updateEvent")).
		Object("ban_info", tape.Members{}.Copy("waba_ban_state", e.get("banState")).Copy("waba_ban_date", e.get("banDate"))).
		Object("violation_info", tape.Members{}.Copy("violation_type", e.get("violationType"))).
		List("restriction_info", normalize.Each(e.get("restrictions"), restriction)...).
		Object("disconnection_info", tape.Members{}.Copy("reason", e.get("removedReason")).Copy("initiated_by", e.get("removedInitiatedBy"))))
}

// restriction gives the expiration in Unix seconds, as Meta does. One that is no date stays as sent.
func restriction(v tape.Value) tape.Members {
	data := tape.Members{}.Copy("restriction_type", v.Get("restriction_type").Or(v.Get("restrictionType")))
	if seconds := normalize.TimeOf(v.Get("expiration")).Seconds(); seconds != nil {
		return append(data.Key("expiration"), seconds...)
	}
	return data.Copy("expiration", v.Get("expiration"))
}

func writeAccountDeleted(e event) { e.writeChange(tape.Value{}, eventNamed("ACCOUNT_DELETED")) }

func writeAccountReview(e event) {
	e.writeChange(tape.Value{}, tape.Members{}.Copy("decision", e.get("decision").Or(e.get("accountReviewStatus"))))
}

func (e event) businessPhone() tape.Value {
	return e.get("phoneNumber").Or(e.get("displayPhoneNumber"))
}

func (e event) businessDigits() tape.Text { return normalize.Digits(e.businessPhone().Text()) }

func writeNumberDeleted(e event) {
	e.writeChange(e.businessPhone(), eventNamed("PHONE_NUMBER_REMOVED").Text("phone_number", e.businessDigits()))
}

func writeNumberName(e event) {
	e.writeChange(e.businessPhone(), tape.Members{}.
		Text("display_phone_number", e.businessDigits()).
		Copy("decision", e.get("decision")).
		Copy("requested_verified_name", e.get("requestedVerifiedName")).
		Copy("rejection_reason", e.get("rejectionReason")))
}

func writeNumberQuality(e event) {
	e.writeChange(e.businessPhone(), tape.Members{}.
		Text("display_phone_number", e.businessDigits()).
		Copy("event", e.get("qualityUpdateEvent").Or(e.get("updateEvent"))).
		Copy("current_limit", e.get("messagingLimit")).
		Copy("max_daily_conversations_per_business", e.get("whatsappBusinessManagerMessagingLimit")))
}

func (e event) writeTemplate(data tape.Members) {
	e.writeChange(tape.Value{}, data.
		Copy("message_template_id", e.get("officialTemplateId")).
		Copy("message_template_name", e.get("name")).
		Copy("message_template_language", e.get("language")))
}

func writeTemplateStatus(e event) {
	e.writeTemplate(tape.Members{}.
		Copy("event", e.get("statusUpdateEvent").Or(e.get("status"))).
		Copy("reason", e.get("reason")).
		Copy("message_template_category", e.get("category")))
}

func writeTemplateQuality(e event) {
	e.writeTemplate(tape.Members{}.Copy("new_quality_score", e.get("qualityRating")))
}

func writeTemplateCategory(e event) {
	e.writeTemplate(tape.Members{}.Copy("previous_category", e.get("previousCategory")).Copy("new_category", e.get("category")))
}

func writeFlowStatus(e event) {
	e.writeChange(tape.Value{}, eventNamed("FLOW_STATUS_CHANGE").
		Copy("flow_id", e.get("flowId")).
		Copy("message", e.get("message")).
		Copy("old_status", e.get("oldStatus")).
		Copy("new_status", e.get("newStatus")))
}
