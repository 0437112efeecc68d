package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/wabridge/wabridge/schemas"
)

// inbox stands in for your database. It remembers only the latest events, and dies with the process: a real service
// keeps tables, and stores an event's id in the same transaction as the event's effect.
type inbox struct {
	out      io.Writer
	handled  *recent[string, bool]
	statuses *recent[recipient, string]
}

// recipient is what has a status: a message, or in a group one member's copy of it.
type recipient struct{ messageID, member string }

// progress orders statuses, as neither their arrival nor their times do: two may share a second.
// A message that reached one of the user's devices is delivered, even if it failed on another.
var progress = map[string]int{"sent": 1, "failed": 2, "delivered": 3, "read": 4, "played": 5}

func newInbox(out io.Writer, limit int) *inbox {
	return &inbox{out: out, handled: newRecent[string, bool](limit), statuses: newRecent[recipient, string](limit)}
}

func decode(value []byte) (schemas.Event, schemas.Data, error) {
	event, err := schemas.Decode(value)
	if err != nil {
		return event, nil, err
	}
	data, err := event.DecodeData()
	return event, data, err
}

func (in *inbox) handle(event schemas.Event, data schemas.Data) (err error) {
	if in.handled.get(event.ID) {
		return nil
	}
	user := cmp.Or(event.User.WAID, event.User.UserID) // a user may have no phone number

	// Strangers write these texts. %q keeps their control characters off the terminal.
	switch data := data.(type) {
	case *schemas.Message:
		_, err = fmt.Fprintf(in.out, "message %q from %q: %q\n", data.Type, user, data.Text.Body)
	case *schemas.Status:
		to := recipient{messageID: event.MessageID}
		if event.GroupID != "" {
			to.member = user
		}
		if progress[data.Status] > progress[in.statuses.get(to)] {
			in.statuses.set(to, data.Status)
			_, err = fmt.Fprintf(in.out, "status of %q to %q: %s\n", event.MessageID, user, data.Status)
		}
	default:
		_, err = fmt.Fprintf(in.out, "%q on %q: %q\n", event.Kind, event.Field, event.Type)
	}
	in.handled.set(event.ID, err == nil)
	return err
}
