package schemas

import (
	"encoding/json"
	"fmt"
)

// Extras is what a body held around an item that no other member of the event carries.
type Extras struct {
	// The entry's ID, when it is not the account's: a partner's business portfolio.
	EntryID Scalar `json:"entry_id,omitzero"`
	// The entry's time, when it is not occurred_at.
	EntryTime Timestamp `json:"entry_time,omitzero"`
	// The contacts that belong to no item.
	Contacts []Contact `json:"contacts,omitzero"`
	// The keys of the value's metadata other than the number and its ID.
	Metadata json.RawMessage `json:"metadata,omitzero"`
	// An account of the chat so far, after a handover.
	ConversationContext ConversationContext `json:"conversation_context,omitzero"`
	// The Gupshup app that relayed the body.
	GupshupAppID string `json:"gs_app_id,omitzero"`
	// The ID that 360dialog gave a partner's event.
	ID Scalar `json:"id,omitzero"`
	// From Infobip, how many messages the body held.
	MessageCount int `json:"messageCount,omitzero"`
	// From Infobip, how many more it had yet to send.
	PendingMessageCount *int `json:"pendingMessageCount,omitzero"`
	// In history, the chat's ID: the user's phone number or business-scoped ID.
	ThreadID Scalar `json:"thread_id,omitzero"`
	// In history, the chat's user.
	Context ThreadContext `json:"context,omitzero"`
	// In history, the chunk's chats that have no messages.
	Threads []Thread `json:"threads,omitzero"`
	// The values that could not be given their key's type, as sent, each under its JSON pointer in the event.
	Unfit map[string]json.RawMessage `json:"unfit,omitzero"`

	HistoryProgress
}

// DecodeExtras reads the known keys of e.Extras. An event without extras gives the zero value.
func (e Event) DecodeExtras() (Extras, error) {
	var extras Extras
	if len(e.Extras) == 0 {
		return extras, nil
	}
	if err := unmarshal(e.Extras, &extras); err != nil {
		return Extras{}, fmt.Errorf("decode extras of event %s: %w", e.ID, err)
	}
	return extras, nil
}
