package inspector

import (
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
	"github.com/wabridge/wabridge/topics"
)

// longestText is the most characters of one member of a row. It leaves any real message ID whole.
const longestText = 256

// row is an event or a delivery in a list. Its texts are short, and hold nothing that could reorder their neighbours.
type row struct {
	At string `json:"at"`
	// Form is event, dead_letter, raw, or foreign for a record that somebody else wrote.
	Form string `json:"form"`
	// Time is when it occurred, else when it was received.
	Time       time.Time `json:"time"`
	ReceivedAt time.Time `json:"received_at"`
	ID         string    `json:"id,omitempty"`
	Provider   string    `json:"provider,omitempty"`
	Field      string    `json:"field,omitempty"`
	Kind       string    `json:"kind,omitempty"`
	Type       string    `json:"type,omitempty"`
	User       string    `json:"user,omitempty"`
	UserName   string    `json:"user_name,omitempty"`
	Business   string    `json:"business,omitempty"`
	MessageID  string    `json:"message_id,omitempty"`
	Error      string    `json:"error,omitempty"`
	Reason     string    `json:"reason,omitempty"`
	Text       string    `json:"text,omitempty"`
}

func rowOf(layout topics.Layout, r topics.Record) row {
	if search.IsPart(layout, r) {
		return deliveryRow(r.Position, search.PartOf(r), r.Time)
	}
	return eventRow(r.Position, r.Value, r.Time)
}

func eventRow(at string, value []byte, otherwise time.Time) row {
	s, err := line.Summarize(value)
	if err != nil {
		return row{At: at, Form: "foreign", Time: otherwise.UTC(), ReceivedAt: otherwise.UTC(), Text: brief(string(beginningOf(value)))}
	}
	return row{
		At: at, Form: "event", Time: s.Time, ReceivedAt: s.ReceivedAt, ID: brief(s.ID),
		Provider: brief(string(s.Provider)), Field: brief(s.Field), Kind: brief(string(s.Kind)), Type: brief(s.Type),
		User: brief(s.User), UserName: brief(s.UserName), Business: brief(s.Business), MessageID: brief(s.MessageID),
		Error: brief(s.Failure()), Text: brief(s.Text),
	}
}

func deliveryRow(at string, d search.Delivery, otherwise time.Time) row {
	receivedAt := d.Time(otherwise)
	r := row{
		At: at, Form: topics.DeadLetter, Time: receivedAt, ReceivedAt: receivedAt,
		ID: brief(d.ID), Provider: brief(d.Provider), Reason: brief(d.Reason), Text: brief(d.Detail),
	}
	if d.Reason == "" {
		r.Form, r.Text = topics.Raw, brief(string(beginningOf(d.Body)))
	}
	return r
}

func brief(text string) string { return line.Shorten(text, longestText) }
