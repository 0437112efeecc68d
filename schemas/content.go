package schemas

// Content is what a message says. Type names the member that is set.
type Content struct {
	// The key that holds the content, or request_welcome, media_placeholder or unknown, which have none.
	Type string `json:"type,omitzero"`
	// What the message answers, or whether it was forwarded.
	Context MessageContext `json:"context,omitzero"`
	// Written text.
	Text Text `json:"text,omitzero"`
	// A picture.
	Image Media `json:"image,omitzero"`
	// A sound file or a voice note.
	Audio Media `json:"audio,omitzero"`
	// A voice note, from older senders.
	Voice Media `json:"voice,omitzero"`
	// A film.
	Video Media `json:"video,omitzero"`
	// A file.
	Document Media `json:"document,omitzero"`
	// A sticker.
	Sticker Media `json:"sticker,omitzero"`
	// A place.
	Location Location `json:"location,omitzero"`
	// Shared contact cards.
	Contacts []ContactCard `json:"contacts,omitzero"`
	// The answer to an interactive message; in an echo, that message.
	Interactive Interactive `json:"interactive,omitzero"`
	// A tap on a template's quick-reply button.
	Button Button `json:"button,omitzero"`
	// A cart sent from a catalog.
	Order Order `json:"order,omitzero"`
	// An emoji put on a message or taken off it.
	Reaction Reaction `json:"reaction,omitzero"`
	// A notice that the user's number or identity changed.
	System System `json:"system,omitzero"`
	// Content that the API does not pass on.
	Unsupported Unsupported `json:"unsupported,omitzero"`
	// New content for an earlier message.
	Edit Edit `json:"edit,omitzero"`
	// The deletion of an earlier message.
	Revoke Revoke `json:"revoke,omitzero"`
}

// MessageContext is a message's tie to another message or to a product.
type MessageContext struct {
	// The ID of the message that is answered.
	ID string `json:"id,omitzero"`
	// The same, as outgoing messages spell it.
	MessageID string `json:"message_id,omitzero"`
	// Who sent that message.
	From string `json:"from,omitzero"`
	// Whether the message was forwarded.
	Forwarded bool `json:"forwarded,omitzero"`
	// Whether it was forwarded many times.
	FrequentlyForwarded bool `json:"frequently_forwarded,omitzero"`
	// The product that the user asks about.
	ReferredProduct ReferredProduct `json:"referred_product,omitzero"`
	// Gupshup's own ID for the message that is answered.
	GupshupID string `json:"gs_id,omitzero"`
	// From Gupshup, that message's wamid, when id is not.
	MetaMessageID string `json:"meta_msg_id,omitzero"`
}

// Text is the content of a text message.
type Text struct {
	// The text.
	Body string `json:"body,omitzero"`
	// In an echo, whether its link gets a preview.
	PreviewURL bool `json:"preview_url,omitzero"`
}

// Media is a file attached to a message or a call.
type Media struct {
	// The ID to download the file by.
	ID string `json:"id,omitzero"`
	// The file's media type.
	MIMEType string `json:"mime_type,omitzero"`
	// The hash of its bytes.
	SHA256 string `json:"sha256,omitzero"`
	// Meta's short-lived download address.
	URL string `json:"url,omitzero"`
	// YCloud's download address. For some minutes it needs no credential: keep it out of logs.
	Link string `json:"link,omitzero"`
	// The text sent with it.
	Caption string `json:"caption,omitzero"`
	// The name that it had on the sender's device.
	Filename string `json:"filename,omitzero"`
	// Whether the audio was recorded in the chat.
	Voice bool `json:"voice,omitzero"`
	// Whether the sticker moves.
	Animated bool `json:"animated,omitzero"`
}

// Location is a point on the map.
type Location struct {
	// Degrees north.
	Latitude float64 `json:"latitude,omitzero"`
	// Degrees east.
	Longitude float64 `json:"longitude,omitzero"`
	// The name of a chosen place.
	Name string `json:"name,omitzero"`
	// Its address.
	Address string `json:"address,omitzero"`
	// Its website.
	URL string `json:"url,omitzero"`
}

// Reaction is an emoji on a message.
type Reaction struct {
	// The message reacted to.
	MessageID string `json:"message_id,omitzero"`
	// Absent or empty when the reaction was taken off.
	Emoji string `json:"emoji,omitzero"`
}

// System is WhatsApp's own notice about a user.
type System struct {
	// Such as user_changed_number, user_changed_user_id or customer_identity_changed.
	Type string `json:"type,omitzero"`
	// The notice in words.
	Body string `json:"body,omitzero"`
	// The user's new WhatsApp ID.
	WAID string `json:"wa_id,omitzero"`
	// The same, from older senders and YCloud.
	NewWAID string `json:"new_wa_id,omitzero"`
	// The user's WhatsApp ID before the change.
	Customer string `json:"customer,omitzero"`
	// The same, from YCloud.
	User string `json:"user,omitzero"`
	// The hash of the new identity key.
	Identity string `json:"identity,omitzero"`
	// The new business-scoped ID.
	UserID string `json:"user_id,omitzero"`
	// The new parent ID.
	ParentUserID string `json:"parent_user_id,omitzero"`
	// The old business-scoped ID.
	PreviousUserID string `json:"previous_user_id,omitzero"`
	// The old parent ID.
	PreviousParentUserID string `json:"previous_parent_user_id,omitzero"`
}

// Unsupported is content that the API names but does not pass on.
type Unsupported struct {
	// What the user sent, such as poll_creation or pin.
	Type string `json:"type,omitzero"`
	// WhatsApp's internal name for it, which may say more.
	RawType string `json:"raw_type,omitzero"`
}

// Edit is a change to an earlier message.
type Edit struct {
	// The message that was edited.
	OriginalMessageID string `json:"original_message_id,omitzero"`
	// Its new content.
	Message *Content `json:"message,omitzero"`
}

// Revoke is the deletion of an earlier message for everyone.
type Revoke struct {
	// The message that was deleted.
	OriginalMessageID string `json:"original_message_id,omitzero"`
}
