// Package line words events and dead letters for a terminal, one line each.
package line

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

const (
	timeLayout = "2006-01-02T15:04:05Z"
	// longest is the most characters shown of one text.
	longest = 120
)

// Event words the value of an event's record: when it was received, what it is, whom it concerns and what it says.
func Event(value []byte) string {
	e, err := schemas.Decode(value)
	if err != nil {
		return join("not an event:", string(value))
	}
	what := string(e.Kind)
	if e.Type != "" {
		what += "/" + e.Type
	}
	who := strings.TrimSpace(cmp.Or(e.User.WAID, e.User.UserID) + " " + cmp.Or(e.User.Name, e.User.Username))
	return join(stamp(e.ReceivedAt), string(e.Provider), e.Field, what, cmp.Or(who, e.BusinessPhone, e.WABAID), gist(e))
}

// DeadLetter words a delivery that could not be read whole.
func DeadLetter(id, provider, reason, detail string, receivedAt time.Time) string {
	return join(stamp(receivedAt), provider, "dead_letter", reason, id, detail)
}

// Raw words a delivery in the archive, by the start of its body.
func Raw(id, provider string, body []byte, receivedAt time.Time) string {
	return join(stamp(receivedAt), provider, "raw", id, string(body))
}

func stamp(t time.Time) string { return t.UTC().Format(timeLayout) }

func join(columns ...string) string {
	columns = slices.DeleteFunc(columns, func(column string) bool { return column == "" })
	for i, column := range columns {
		short := fmt.Sprintf("%.*s", longest, column)
		if len(short) < len(column) {
			short += "…"
		}
		columns[i] = Escape(short)
	}
	return strings.Join(columns, "  ")
}

// gist is the part of an event's data that a person would look for first.
func gist(e schemas.Event) string {
	for _, path := range [][]string{
		{e.Type, "body"},
		{e.Type, "caption"},
		{e.Type, "text"},
		{e.Type, "emoji"},
		{e.Type, "filename"},
		{e.Type, "name"},
		{e.Type, "button_reply", "title"},
		{e.Type, "list_reply", "title"},
		{"errors", "title"},
		{"title"},
		{"message_template_name"},
	} {
		if text := textAt(e.Data, path); text != "" {
			return text
		}
	}
	return cmp.Or(e.MessageID, string(e.Data))
}

// textAt follows keys, through the first item of any array, to a string.
func textAt(value json.RawMessage, path []string) (text string) {
	for _, key := range path {
		var items []json.RawMessage
		if json.Unmarshal(value, &items) == nil && len(items) > 0 {
			value = items[0]
		}
		var members map[string]json.RawMessage
		if json.Unmarshal(value, &members) != nil {
			return ""
		}
		value = members[key]
	}
	_ = json.Unmarshal(value, &text) // whatever is not a string leaves it empty
	return text
}
