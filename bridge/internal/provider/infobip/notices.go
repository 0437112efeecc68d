package infobip

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// metasWords are for a template's status and quality. Any other word passes through.
var metasWords = map[string]tape.Text{
	"FIRST_PAUSED": tape.Text("PAUSED"), "SECOND_PAUSED": tape.Text("PAUSED"),
	"HIGH": tape.Text("GREEN"), "MEDIUM": tape.Text("YELLOW"), "LOW": tape.Text("RED"),
}

func inMetasWords(v tape.Value) tape.Text { return metasWords[string(v.Text())].Or(v.Text()) }

func (o original) writeTemplateChange() {
	var field string
	var data tape.Members
	switch change := o.Get("change"); string(change.Get("type").Text()) {
	case "TEMPLATE_STATUS_UPDATE":
		field, data = "message_template_status_update", data.Text("event", inMetasWords(change.Get("newStatus"))).Copy("reason", change.Get("reason"))
	case "TEMPLATE_CATEGORY_UPDATE":
		field, data = "template_category_update", data.
			Copy("previous_category", change.Get("previousCategory")).
			Copy("new_category", change.Get("newCategory"))
	case "TEMPLATE_QUALITY_UPDATE":
		field, data = "message_template_quality_update", data.
			Text("previous_quality_score", inMetasWords(change.Get("previousQualityScore"))).
			Text("new_quality_score", inMetasWords(change.Get("newQualityScore")))
	default:
		o.writeUnknown(nil, o.timeOf("timestamp"))
		return
	}
	o.begin(field, nil)
	o.write(schemas.KindChange, o.timeOf("timestamp"), normalize.User{}, data.
		Copy("message_template_id", o.Get("messageTemplateId")).
		Copy("message_template_name", o.Get("messageTemplateName")).
		Copy("message_template_language", o.Get("messageTemplateLanguage")))
}

// writeNotification maps a choice about marketing. Payments and changes of identity have no field of their own at Meta.
func (o original) writeNotification() {
	content, at := o.Get("content"), o.timeOf("createdAt")
	business, choice := o.Get("from").Text().Or(content.Get("sender").Text()), content.Get("notificationMessagesStatus").Text()
	if len(choice) == 0 {
		o.writeUnknown(business, at)
		return
	}
	user := normalize.User{UserID: content.Get("userId").Text(), ParentUserID: content.Get("parentUserId").Text()}.At(content.Get("from"))
	o.begin("user_preferences", business)
	o.write(schemas.KindPreference, at, user, tape.Members{}.
		Text("wa_id", user.WAID).
		Text("user_id", user.UserID).
		Text("parent_user_id", user.ParentUserID).
		Copy("detail", content.Get("description")).
		Text("category", tape.Text("marketing_messages")).
		Text("value", choice.Lower()).
		Text("timestamp", at.Seconds()))
}
