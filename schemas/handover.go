package schemas

// Handover is the passing of a chat from one app to another.
type Handover struct {
	// The key that holds the change: control_passed or control_taken.
	Type string `json:"type,omitzero"`
	// When it happened.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The chat's user.
	Sender HandoverSender `json:"sender,omitzero"`
	// The chat's business number.
	Recipient BusinessNumber `json:"recipient,omitzero"`
	// The owner gave the chat away.
	ControlPassed HandoverControl `json:"control_passed,omitzero"`
	// Another app took the chat.
	ControlTaken HandoverControl `json:"control_taken,omitzero"`
}

// HandoverSender is the user of a chat that changes hands.
type HandoverSender struct {
	// The user's phone number.
	PhoneNumber string `json:"phone_number,omitzero"`
}

// BusinessNumber is one of the business's numbers.
type BusinessNumber struct {
	// The number's ID.
	PhoneNumberID string `json:"phone_number_id,omitzero"`
	// The number.
	DisplayPhoneNumber string `json:"display_phone_number,omitzero"`
}

// HandoverControl is the old and the new owner of a chat.
type HandoverControl struct {
	// The app that had the chat.
	PreviousOwnerAppID string `json:"previous_owner_app_id,omitzero"`
	// That app's role.
	PreviousOwnerAppRole string `json:"previous_owner_app_role,omitzero"`
	// The old owner's role.
	PreviousOwnerRole string `json:"previous_owner_role,omitzero"`
	// The app that has it now.
	NewOwnerAppID string `json:"new_owner_app_id,omitzero"`
	// The new owner's role.
	NewOwnerRole string `json:"new_owner_role,omitzero"`
	// A note from one app to the other.
	Metadata string `json:"metadata,omitzero"`
	// What was said so far.
	ConversationContext ConversationContext `json:"conversation_context,omitzero"`
}

// ConversationContext is an account of a chat for the app that takes it over.
type ConversationContext struct {
	// The key that holds the account: summary.
	Type string `json:"type,omitzero"`
	// The chat in brief.
	Summary PlainText `json:"summary,omitzero"`
}
