package schemas

import "encoding/json"

// Interactive is a user's answer to buttons, a list, a flow or a request. In an echo it is the question.
type Interactive struct {
	// The key that holds the answer.
	Type string `json:"type,omitzero"`
	// The button that was tapped.
	ButtonReply Choice `json:"button_reply,omitzero"`
	// The row that was chosen.
	ListReply Choice `json:"list_reply,omitzero"`
	// The result of a flow.
	FlowReply FlowReply `json:"nfm_reply,omitzero"`
	// The answer to a request to call.
	CallPermissionReply CallPermissionReply `json:"call_permission_reply,omitzero"`
	// The chosen way to pay, as sent.
	PaymentMethod json.RawMessage `json:"payment_method,omitzero"`
	// In an echo, the message's header, as sent.
	Header json.RawMessage `json:"header,omitzero"`
	// In an echo, the message's text.
	Body PlainText `json:"body,omitzero"`
	// In an echo, the message's footer.
	Footer PlainText `json:"footer,omitzero"`
	// In an echo, the buttons or rows on offer, as sent.
	Action json.RawMessage `json:"action,omitzero"`
}

// Choice is a button or a row that a user picked.
type Choice struct {
	// The ID that the business gave it.
	ID string `json:"id,omitzero"`
	// Its label.
	Title string `json:"title,omitzero"`
	// A row's second line.
	Description string `json:"description,omitzero"`
}

// FlowReply is what a user entered in a flow.
type FlowReply struct {
	// The sort of form, usually flow.
	Name string `json:"name,omitzero"`
	// The text that the chat shows for the answer.
	Body string `json:"body,omitzero"`
	// The answers and the flow's token: JSON inside a string.
	ResponseJSON string `json:"response_json,omitzero"`
}

// CallPermissionReply is a user's decision on being called.
type CallPermissionReply struct {
	// accept or reject.
	Response string `json:"response,omitzero"`
	// user_action or automatic.
	ResponseSource string `json:"response_source,omitzero"`
	// Whether the permission never expires.
	IsPermanent bool `json:"is_permanent,omitzero"`
	// When it expires.
	ExpirationTimestamp Timestamp `json:"expiration_timestamp,omitzero"`
}

// Button is a tap on a template's quick-reply button.
type Button struct {
	// The value that the business attached to the button.
	Payload string `json:"payload,omitzero"`
	// The button's label.
	Text string `json:"text,omitzero"`
}

// PlainText is an object that holds one text.
type PlainText struct {
	// The text.
	Text string `json:"text,omitzero"`
}
