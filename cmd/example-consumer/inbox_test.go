package main

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/schemas"
)

func TestInboxForgetsOnlyItsOldestIDs(t *testing.T) {
	var out strings.Builder
	in := newInbox(&out, 2)
	for _, step := range []struct {
		id      string
		printed bool
	}{{"a", true}, {"b", true}, {"a", false}, {"c", true}, {"b", false}, {"c", false}, {"a", true}} {
		out.Reset()
		if err := in.handle(schemas.Event{ID: step.id}, &schemas.Message{}); err != nil {
			t.Fatal(err)
		}
		if printed := out.Len() > 0; printed != step.printed {
			t.Fatalf("at %+v, printed %q", step, &out)
		}
	}
}

func TestInboxForgetsOnlyItsOldestStatuses(t *testing.T) {
	var out strings.Builder
	in := newInbox(&out, 2)
	for _, step := range []struct {
		message, status string
		printed         bool
	}{
		{"a", "read", true},
		{"b", "sent", true},
		{"b", "read", true}, // takes no more room
		{"a", "delivered", false},
		{"c", "read", true},
		{"b", "delivered", false},
		{"a", "sent", true},
	} {
		out.Reset()
		event := schemas.Event{ID: step.message + step.status, MessageID: step.message}
		if err := in.handle(event, &schemas.Status{Status: step.status}); err != nil {
			t.Fatal(err)
		}
		if printed := out.Len() > 0; printed != step.printed {
			t.Fatalf("at %+v, printed %q", step, &out)
		}
	}
}
