package schemas

import "time"

// Delivery is one authenticated request. Splitting it again gives the same events with the same ids.
type Delivery struct {
	// ID is unique to the request. It is the key of its dead letter and of its raw record.
	ID       string
	Provider Provider
	Endpoint string
	// ReceivedAt counts to the millisecond.
	ReceivedAt time.Time
	// Traceparent is the request's W3C trace context, if it had a valid one.
	Traceparent string
	Body        []byte
}

// Reason says why a delivery became a dead letter.
type Reason string

// The reasons for a dead letter.
const (
	ReasonInvalidJSON Reason = "invalid_json"
	ReasonNotWhatsApp Reason = "not_whatsapp"
	ReasonBadItem     Reason = "bad_item"
	ReasonTooDeep     Reason = "too_deep"
	ReasonTooLarge    Reason = "too_large"
	ReasonRefused     Reason = "refused"
)

// Fault is why a delivery could not be read or written whole. Detail gives a place and a cause, never the sender's text.
type Fault struct {
	Reason Reason
	Detail string
}

// Batch is a delivery with all that came of splitting it.
type Batch struct {
	Delivery Delivery
	Events   []EncodedEvent
	// Fault, if not nil, makes the delivery a dead letter besides its events.
	Fault *Fault
	// LeftOut counts the events that publishing found too large for a record, or that Kafka refused.
	LeftOut int
}

// EncodedEvent is an [Event] as JSON, with the members that a record's topic, key and headers need.
// Its slices may overlap and be shared with other events: do not change them.
type EncodedEvent struct {
	JSON  []byte
	Field string
	Kind  Kind
	// Key is "<waba_id>:<phone_number_id>".
	Key []byte
	ID  []byte
	// Time is the text of occurred_at, else of received_at.
	Time []byte
	// OccurredAt is in Unix milliseconds, and 0 if the provider gave no time.
	OccurredAt int64
}
