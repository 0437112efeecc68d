package line

import (
	"cmp"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/wabridge/wabridge/schemas"
)

// Summary is what a person looks for first in an event. Its texts are the sender's, neither shortened nor escaped.
type Summary struct {
	ID string
	// Time is when it occurred, else when it was received.
	Time, ReceivedAt time.Time
	Provider         schemas.Provider
	Field            string
	Kind             schemas.Kind
	Type             string
	// User is a phone number, else a user ID.
	User, UserName string
	// Business is its phone number, else its account.
	Business  string
	MessageID string
	// ErrorCode and ErrorTitle are those of the first error.
	ErrorCode, ErrorTitle string
	// Text is a message's words or a template's name. An event with nothing else to show has its data here.
	Text string
}

// Summarize reads the value of an event's record.
func Summarize(value []byte) (Summary, error) {
	e, err := schemas.Decode(value)
	if err != nil {
		return Summary{}, err
	}
	s := Summary{
		ID: e.ID, Time: cmp.Or(e.OccurredAt, e.ReceivedAt), ReceivedAt: e.ReceivedAt,
		Provider: e.Provider, Field: e.Field, Kind: e.Kind, Type: e.Type,
		User: cmp.Or(e.User.WAID, e.User.UserID), UserName: cmp.Or(e.User.Name, e.User.Username),
		Business: cmp.Or(e.BusinessPhone, e.WABAID), MessageID: e.MessageID,
	}
	data := objectOf(jsontext.Value(e.Data))
	failure := data
	if e.Kind != schemas.KindError {
		failure, s.Text = objectOf(data["errors"]), gist(data, e.Type)
	}
	s.ErrorCode, s.ErrorTitle = failure.text("code"), cmp.Or(failure.text("title"), failure.text("message"))
	if cmp.Or(s.Text, s.MessageID, s.ErrorCode, s.ErrorTitle) == "" {
		s.Text = string(e.Data)
	}
	return s, nil
}

// Failure gives the code and the title of the first error, or "".
func (s Summary) Failure() string { return strings.TrimSpace(s.ErrorCode + " " + s.ErrorTitle) }

func gist(data object, eventType string) string {
	content := objectOf(data[eventType])
	return cmp.Or(
		content.text("body"), content.text("caption"), content.text("text"),
		content.text("emoji"), content.text("filename"), content.text("name"),
		objectOf(content["button_reply"]).text("title"), objectOf(content["list_reply"]).text("title"),
		data.text("title"), data.text("message_template_name"),
	)
}

type object map[string]jsontext.Value

// objectOf reads an object, or the first item of an array. Anything else has no members.
func objectOf(value jsontext.Value) (members object) {
	var items []jsontext.Value
	if value.Kind() == '[' && json.Unmarshal(value, &items, jsontext.AllowDuplicateNames(true)) == nil && len(items) > 0 {
		value = items[0]
	}
	if value.Kind() != '{' || json.Unmarshal(value, &members, jsontext.AllowDuplicateNames(true)) != nil {
		return nil
	}
	return members
}

// text gives a string or a number, and else nothing.
func (o object) text(key string) string {
	switch value := o[key]; value.Kind() {
	case '"':
		text, _ := jsontext.AppendUnquote(nil, value) // it mends what is not UTF-8
		return string(text)
	case '0':
		return string(value)
	}
	return ""
}
