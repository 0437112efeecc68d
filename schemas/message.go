package schemas

import "encoding/json"

// Message is a message from a user to the business.
type Message struct {
	// The message's ID, usually a wamid.
	ID string `json:"id,omitzero"`
	// The sender's phone number. A user with a username may have none.
	From string `json:"from,omitzero"`
	// The sender's business-scoped ID.
	FromUserID string `json:"from_user_id,omitzero"`
	// The sender's ID across linked business portfolios.
	FromParentUserID string `json:"from_parent_user_id,omitzero"`
	// An ID of the sender that Meta does not document.
	FromLogicalID string `json:"from_logical_id,omitzero"`
	// The business's number, on some history messages.
	To string `json:"to,omitzero"`
	// The group that the message was sent to.
	GroupID string `json:"group_id,omitzero"`
	// When the message was sent.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// The ad or post that led to the message.
	Referral Referral `json:"referral,omitzero"`
	// The sender's new identity, after it changed.
	Identity Identity `json:"identity,omitzero"`
	// Only on the history field.
	HistoryContext HistoryContext `json:"history_context,omitzero"`
	// Why the content is missing or unsupported.
	Errors []Error `json:"errors,omitzero"`

	Content
}

// Echo is a copy of a message that the business sent.
type Echo struct {
	// The message's ID, usually a wamid.
	ID string `json:"id,omitzero"`
	// The business's number.
	From string `json:"from,omitzero"`
	// The sender's business-scoped ID, on some history messages.
	FromUserID string `json:"from_user_id,omitzero"`
	// The recipient's phone number. A user with a username may have none.
	To string `json:"to,omitzero"`
	// The recipient's business-scoped ID.
	ToUserID string `json:"to_user_id,omitzero"`
	// The recipient's ID across linked business portfolios.
	ToParentUserID string `json:"to_parent_user_id,omitzero"`
	// group, when to is a group.
	RecipientType string `json:"recipient_type,omitzero"`
	// The group that the message was sent to.
	GroupID string `json:"group_id,omitzero"`
	// When the message was sent.
	Timestamp Timestamp `json:"timestamp,omitzero"`
	// What wrote the message.
	MessageCreationType string `json:"message_creation_type,omitzero"`
	// Only on the history field.
	HistoryContext HistoryContext `json:"history_context,omitzero"`
	// Why the content is missing or unsupported.
	Errors []Error `json:"errors,omitzero"`
	// On the standby field, the recipient and content are here instead.
	Message SendRequest `json:"message,omitzero"`
	// The template that the message was made from, as sent.
	Template json.RawMessage `json:"template,omitzero"`
	// The flow that the message opens, as sent.
	Flow json.RawMessage `json:"flow,omitzero"`

	Content
}

// SendRequest is a message as another app asked WhatsApp to send it.
type SendRequest struct {
	// The recipient's phone number, or a group's ID.
	To string `json:"to,omitzero"`
	// The recipient's business-scoped ID, in place of to.
	Recipient string `json:"recipient,omitzero"`
	// individual or group.
	RecipientType string `json:"recipient_type,omitzero"`
	// The template's name and parameters, as sent.
	Template json.RawMessage `json:"template,omitzero"`

	Content
}

// Referral is the ad or post that a user tapped to start a chat.
type Referral struct {
	// ad or post.
	SourceType string `json:"source_type,omitzero"`
	// The ID of the ad or post.
	SourceID string `json:"source_id,omitzero"`
	// Its address.
	SourceURL string `json:"source_url,omitzero"`
	// Its headline.
	Headline string `json:"headline,omitzero"`
	// Its main text.
	Body string `json:"body,omitzero"`
	// image or video.
	MediaType string `json:"media_type,omitzero"`
	// The picture of an image ad.
	ImageURL string `json:"image_url,omitzero"`
	// The film of a video ad.
	VideoURL string `json:"video_url,omitzero"`
	// The still of a video ad.
	ThumbnailURL string `json:"thumbnail_url,omitzero"`
	// The click's ID, for reporting conversions.
	CTWAClickID string `json:"ctwa_clid,omitzero"`
	// The greeting that the ad showed.
	WelcomeMessage PlainText `json:"welcome_message,omitzero"`
}

// Identity is a user's encryption identity.
type Identity struct {
	// The hash of the identity key.
	Hash string `json:"hash,omitzero"`
	// Whether the business has accepted the change.
	Acknowledged bool `json:"acknowledged,omitzero"`
	// When the change was noticed.
	CreatedTimestamp Timestamp `json:"created_timestamp,omitzero"`
}

// HistoryContext is what the WhatsApp Business app knew of a past message.
type HistoryContext struct {
	// Its last status: PENDING, SENT, DELIVERED, READ, PLAYED or ERROR.
	Status string `json:"status,omitzero"`
	// Whether the business sent it. Often absent: go by the event's kind.
	FromMe bool `json:"from_me,omitzero"`
}
