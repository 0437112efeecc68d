package schemas

// Preference is a user's choice about marketing messages.
type Preference struct {
	// stop or resume.
	Value string `json:"value,omitzero"`
	// What the choice covers, such as marketing_messages.
	Category string `json:"category,omitzero"`
	// The choice in words.
	Detail string `json:"detail,omitzero"`
	// When it was made.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The user's WhatsApp ID.
	WAID string `json:"wa_id,omitzero"`
	// The user's business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The user's parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The sign-up through which the user opted in.
	SignupID string `json:"signup_id,omitzero"`
}

// UserAction is something that a user did with a marketing message. It names neither the user nor the message.
type UserAction struct {
	// Such as marketing_messages_link_click.
	ActionType string `json:"action_type,omitzero"`
	// When it happened.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The click.
	LinkClick Click `json:"marketing_messages_link_click_data,omitzero"`
}

// Conversion is a lead, a purchase or another tracked result of marketing.
type Conversion struct {
	// Such as LeadSubmitted or Purchase, in either letter case.
	EventName string `json:"event_name,omitzero"`
	// The message in which it was detected.
	ID string `json:"id,omitzero"`
	// When it happened.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The ID of the ad click that began the chat.
	CTWAClickID string `json:"ctwa_clid,omitzero"`
	// What a purchase was worth.
	CustomData ConversionValue `json:"custom_data,omitzero"`
	// The click that a tracked event belongs to.
	TrackingData Click `json:"tracking_data,omitzero"`
}

// ConversionValue is the worth of a purchase.
type ConversionValue struct {
	// The price in thousandths of the currency's unit.
	Value Scalar `json:"value,omitzero"`
	// The currency's three-letter code.
	Currency string `json:"currency,omitzero"`
}

// Click is a click in a marketing message.
type Click struct {
	// The click's ID.
	ClickID string `json:"click_id,omitzero"`
	// Meta's token for the message.
	TrackingToken string `json:"tracking_token,omitzero"`
	// The part of the message that was clicked.
	ClickComponent string `json:"click_component,omitzero"`
	// The product that was clicked.
	ProductID string `json:"product_id,omitzero"`
}
