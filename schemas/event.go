package schemas

import (
	"encoding/json"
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
)

// Kind says what sort of item an event holds, and so the shape of its data.
type Kind string

// The kinds of event.
const (
	KindMessage    Kind = "message"
	KindStatus     Kind = "status"
	KindError      Kind = "error"
	KindEcho       Kind = "echo"
	KindCall       Kind = "call"
	KindUserAction Kind = "user_action"
	KindContact    Kind = "contact"
	KindPreference Kind = "preference"
	KindConversion Kind = "conversion"
	KindGroup      Kind = "group"
	KindChange     Kind = "change"
)

// Event is the value of a record: one message, status or other item of a webhook.
type Event struct {
	SchemaVersion int             `json:"schema_version"`
	ID            string          `json:"id"`
	Provider      Provider        `json:"provider"`
	Endpoint      string          `json:"endpoint,omitempty"`
	Field         string          `json:"field"`
	Kind          Kind            `json:"kind"`
	Type          string          `json:"type,omitempty"`
	WABAID        string          `json:"waba_id,omitempty"`
	PhoneNumberID string          `json:"phone_number_id,omitempty"`
	BusinessPhone string          `json:"business_phone,omitempty"`
	MessageID     string          `json:"message_id,omitempty"`
	GroupID       string          `json:"group_id,omitempty"`
	User          User            `json:"user,omitzero"`
	OccurredAt    time.Time       `json:"occurred_at,omitzero"`
	ReceivedAt    time.Time       `json:"received_at"`
	Data          json.RawMessage `json:"data"`
	Extras        json.RawMessage `json:"extras,omitempty"`
	Original      json.RawMessage `json:"original,omitempty"`
}

// User is the WhatsApp user that an event is from, to or about.
type User struct {
	WAID         string `json:"wa_id,omitempty"`
	UserID       string `json:"user_id,omitempty"`
	ParentUserID string `json:"parent_user_id,omitempty"`
	Name         string `json:"name,omitempty"`
	Username     string `json:"username,omitempty"`
}
