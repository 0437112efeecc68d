package schemas

import (
	"encoding/json"
	"fmt"
	"time"
)

// Version is the schema_version of the events that this package describes.
const Version = 1

// Provider names who sent a webhook.
type Provider string

// The providers that the bridge understands.
const (
	ProviderMeta    Provider = "meta"
	ProviderEnableX Provider = "enablex"
	ProviderYCloud  Provider = "ycloud"
	ProviderRelay   Provider = "relay"
	ProviderTwilio  Provider = "twilio"
	ProviderInfobip Provider = "infobip"
)

// Kind says what sort of item an event holds, and so the shape of its data.
type Kind string

// The kinds of event. Later releases may add more.
const (
	// KindMessage is a message from a user.
	KindMessage Kind = "message"
	// KindStatus is news of a message, call or payment.
	KindStatus Kind = "status"
	// KindError is a failure that belongs to no one message.
	KindError Kind = "error"
	// KindEcho is a message that the business sent.
	KindEcho Kind = "echo"
	// KindCall is a step in a voice call.
	KindCall Kind = "call"
	// KindUserAction is a click in a marketing message.
	KindUserAction Kind = "user_action"
	// KindContact is a change in the business's address book.
	KindContact Kind = "contact"
	// KindPreference is a user's choice about marketing.
	KindPreference Kind = "preference"
	// KindConversion is a lead, purchase or tracked event.
	KindConversion Kind = "conversion"
	// KindGroup is a change in a group.
	KindGroup Kind = "group"
	// KindChange is a whole value that has no items to split.
	KindChange Kind = "change"
)

// Event is the value of a record: one message, status or other item of a webhook.
type Event struct {
	// The version of this format: 1. New members, keys and values do not change it.
	SchemaVersion int `json:"schema_version"`
	// 32 hex digits, the same each time that the event is delivered.
	ID string `json:"id"`
	// Who sent the webhook: meta, enablex, ycloud, relay, twilio or infobip.
	Provider Provider `json:"provider"`
	// The last part of the route, if it had one. The sender chooses it, and no signature covers it.
	Endpoint string `json:"endpoint,omitempty"`
	// The webhook field, which names the topic.
	Field string `json:"field"`
	// The sort of item, and so the shape of data.
	Kind Kind `json:"kind"`
	// The item's own type, such as text, delivered or APPROVED.
	Type string `json:"type,omitempty"`
	// The WhatsApp Business Account.
	WABAID string `json:"waba_id,omitempty"`
	// The ID of the business's number.
	PhoneNumberID string `json:"phone_number_id,omitempty"`
	// The business's number, digits only.
	BusinessPhone string `json:"business_phone,omitempty"`
	// The message or call that the item is, or reports on.
	MessageID string `json:"message_id,omitempty"`
	// The group, on group messages, statuses and events.
	GroupID string `json:"group_id,omitempty"`
	// The WhatsApp user, whichever way the message went. For a group status, the member.
	User User `json:"user,omitzero"`
	// When it happened by the provider's clock, in UTC.
	OccurredAt time.Time `json:"occurred_at,omitzero"`
	// When the bridge got the request, in UTC.
	ReceivedAt time.Time `json:"received_at"`
	// The item, in Meta's key names whoever sent it.
	Data json.RawMessage `json:"data"`
	// What the body held around the item that no other member carries.
	Extras json.RawMessage `json:"extras,omitempty"`
	// From a reseller with a format of its own, its item or event, untouched. A form is an object here.
	Original json.RawMessage `json:"original,omitempty"`
}

// Decode reads the value of a record. It refuses JSON that is not an event of this [Version].
func Decode(value []byte) (Event, error) {
	var e Event
	if err := unmarshal(value, &e); err != nil {
		return Event{}, fmt.Errorf("decode event: %w", err)
	}
	if e.SchemaVersion != Version {
		return Event{}, fmt.Errorf("decode event: schema_version is %d, want %d", e.SchemaVersion, Version)
	}
	return e, nil
}
