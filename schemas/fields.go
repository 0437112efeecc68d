package schemas

import "slices"

// Field is a webhook field that has a topic of its own.
type Field struct {
	Name    string
	Summary string
	// Kinds are the kinds of item that the field's values are split into. Any field may also give a [KindChange].
	Kinds []Kind
	// AccountLevel marks the quiet fields about an account, a number or a template. Their topics get one partition.
	AccountLevel bool
}

// Fields lists the fields that have a topic of their own, by name.
func Fields() []Field {
	all := slices.Clone(fields)
	for i := range all {
		all[i].Kinds = slices.Clone(all[i].Kinds)
	}
	return all
}

func accountField(name, summary string) Field {
	return Field{Name: name, Summary: summary, AccountLevel: true}
}

func trafficField(name, summary string, kinds ...Kind) Field {
	return Field{Name: name, Summary: summary, Kinds: kinds}
}

var fields = []Field{
	accountField("account_alerts", "Alerts about messaging limits, the business profile and official status."),
	accountField("account_review_update", "The decision of a policy review of the account."),
	accountField("account_settings_update", "A number's settings changed, such as calling."),
	accountField("account_update", "Bans, restrictions, violations, partners, pricing tiers and deletion."),
	trafficField("automatic_events", "Leads and purchases that Meta detected in a chat.", KindConversion),
	accountField("business_capability_update", "The limits on conversations or phone numbers changed."),
	accountField("business_username_updates", "A business username was reserved, approved or deleted."),
	trafficField("calls", "Voice calls, with their statuses and errors.", KindCall, KindStatus, KindError),
	trafficField("consumer_profile", "A user's profile changed. Meta publishes no shape for it."),
	accountField("flows", "A flow's status, error rates, latency and availability."),
	trafficField("group_lifecycle_update", "A group was created or deleted.", KindGroup),
	trafficField("group_participants_update", "People joined, left or asked to join a group.", KindGroup),
	trafficField("group_settings_update", "A group's subject, description or picture changed.", KindGroup),
	trafficField("group_status_update", "A group was suspended or restored.", KindGroup),
	trafficField("history", "Past chats, synced from the WhatsApp Business app.", KindMessage, KindEcho, KindError),
	trafficField("message_echoes", "Copies of messages that the business sent.", KindEcho),
	accountField("message_template_components_update", "A template's text or buttons changed."),
	accountField("message_template_quality_update", "A template's quality score changed."),
	accountField("message_template_status_update", "A template was approved, rejected, paused or disabled."),
	trafficField("messages", "Messages from users, and statuses of messages to them.", KindMessage, KindStatus, KindError, KindUserAction),
	trafficField("messaging_handovers", "Control of a chat passed between apps."),
	accountField("partner_solutions", "The status of a multi-partner solution changed."),
	accountField("payment_configuration_update", "A payment configuration changed."),
	accountField("phone_number_name_update", "The decision on a number's display name."),
	accountField("phone_number_quality_update", "A number's quality or throughput level changed."),
	accountField("security", "A number's two-step verification PIN changed or was reset."),
	trafficField("smb_app_state_sync", "Contacts, synced from the WhatsApp Business app.", KindContact),
	trafficField("smb_message_echoes", "Messages that the business sent from the WhatsApp Business app.", KindEcho),
	trafficField("standby", "Traffic of chats that another app controls.", KindMessage, KindStatus, KindEcho),
	accountField("template_category_update", "A template's category changed, or is about to."),
	accountField("template_correct_category_detection", "Meta found a template to be in the wrong category."),
	trafficField("tracking_events", "Tracked events of marketing messages.", KindConversion),
	trafficField("user_id_update", "A user's business-scoped ID changed."),
	trafficField("user_preferences", "A user stopped or resumed marketing messages.", KindPreference),
}
