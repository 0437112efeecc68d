// Package line words events and dead letters for a terminal, one line each.
package line

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	timeLayout = "2006-01-02T15:04:05Z"
	// longest is the most characters shown of one text.
	longest = 120
	// longestID leaves any real message ID whole, to be copied.
	longestID = 256
)

// Event words the value of an event's record, by the time at which it was received.
func Event(value []byte) string {
	s, err := Summarize(value)
	if err != nil {
		return join("not an event:", string(value))
	}
	return s.Line(s.ReceivedAt)
}

// Line gives a time, what the event is, whom it concerns, what it says, and its message ID.
func (s Summary) Line(at time.Time) string {
	what := string(s.Kind)
	if s.Type != "" {
		what += "/" + s.Type
	}
	who := cmp.Or(strings.TrimSpace(s.User+" "+s.UserName), s.Business)
	text := join(stamp(at), string(s.Provider), s.Field, what, who, s.Failure(), s.Text)
	if s.MessageID != "" {
		text += "  " + Shorten(s.MessageID, longestID)
	}
	return text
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
		columns[i] = Shorten(column, longest)
	}
	return strings.Join(columns, "  ")
}

// Shorten is [Escape] for at most that many characters of a text.
func Shorten(text string, most int) string {
	short := fmt.Sprintf("%.*s", most, text)
	if len(short) < len(text) {
		short += "…"
	}
	return Escape(short)
}
