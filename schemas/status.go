package schemas

// Status is news of a message that the business sent, of a call that it placed, or of a payment.
type Status struct {
	// The ID of the message or call.
	ID string `json:"id,omitzero"`
	// For a message sent, delivered, read, played or failed; for a call RINGING, ACCEPTED or REJECTED. Resellers add others.
	Status string `json:"status,omitzero"`
	// call or payment; absent or message for a message.
	Type string `json:"type,omitzero"`
	// When the status was reached.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The recipient's phone number, or a group's ID.
	RecipientID string `json:"recipient_id,omitzero"`
	// group, when recipient_id is a group.
	RecipientType string `json:"recipient_type,omitzero"`
	// The group, from senders that name it apart from recipient_id.
	GroupID string `json:"group_id,omitzero"`
	// The user's phone number, on some statuses of payments.
	From string `json:"from,omitzero"`
	// The recipient's business-scoped ID.
	RecipientUserID string `json:"recipient_user_id,omitzero"`
	// The recipient's parent ID. The event's user has it under any spelling.
	RecipientParentUserID string `json:"recipient_parent_user_id,omitzero"`
	// The same, under an older name.
	ParentRecipientUserID string `json:"parent_recipient_user_id,omitzero"`
	// The same, under another older name.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// An ID of the recipient that Meta does not document.
	RecipientLogicalID string `json:"recipient_logical_id,omitzero"`
	// The hash of the recipient's identity key.
	RecipientIdentityKeyHash string `json:"recipient_identity_key_hash,omitzero"`
	// In a group, the member's phone number. The event's user has it under any spelling.
	RecipientParticipantID string `json:"recipient_participant_id,omitzero"`
	// The same, under another name.
	ParticipantRecipientID string `json:"participant_recipient_id,omitzero"`
	// In a group, the member's business-scoped ID.
	RecipientParticipantUserID string `json:"recipient_participant_user_id,omitzero"`
	// In a group, the member's parent ID.
	RecipientParticipantParentUserID string `json:"recipient_participant_parent_user_id,omitzero"`
	// The reference that the business attached when sending.
	BizOpaqueCallbackData string `json:"biz_opaque_callback_data,omitzero"`
	// The template that Direct Send used.
	TemplateID string `json:"template_id,omitzero"`
	// The window that the message belongs to. Often absent.
	Conversation Conversation `json:"conversation,omitzero"`
	// How the message is charged. Often absent.
	Pricing Pricing `json:"pricing,omitzero"`
	// The payment, when type is payment.
	Payment Payment `json:"payment,omitzero"`
	// Why it failed.
	Errors []Error `json:"errors,omitzero"`
	// Gupshup's own ID for the message.
	GupshupID string `json:"gs_id,omitzero"`
	// From Gupshup, the wamid, when id is not. The event's message_id has it either way.
	MetaMessageID string `json:"meta_msg_id,omitzero"`
	// The code of a failure inside Gupshup, which errors repeats.
	Code Scalar `json:"code,omitzero"`
	// The cause of a failure inside Gupshup.
	Reason string `json:"reason,omitzero"`
}

// Conversation is a window of time in which messages are counted together.
type Conversation struct {
	// The window's ID.
	ID string `json:"id,omitzero"`
	// When it closes.
	ExpirationTimestamp Timestamp `json:"expiration_timestamp,omitzero"`
	// What opened it.
	Origin ConversationOrigin `json:"origin,omitzero"`
	// Some group statuses keep their pricing here.
	Pricing Pricing `json:"pricing,omitzero"`
}

// ConversationOrigin is what opened a conversation.
type ConversationOrigin struct {
	// Such as marketing, utility, authentication, service or referral_conversion.
	Type string `json:"type,omitzero"`
}

// Pricing is how a message is charged.
type Pricing struct {
	// regular, free_customer_service or free_entry_point.
	Type string `json:"type,omitzero"`
	// A finer type, such as free_tier.
	Subtype string `json:"subtype,omitzero"`
	// The rate, such as marketing, utility, authentication or service.
	Category string `json:"category,omitzero"`
	// PMP for each message, or CBP for each conversation.
	PricingModel string `json:"pricing_model,omitzero"`
	// Whether it costs money. Meta is replacing this with type.
	Billable *bool `json:"billable,omitzero"`
}
