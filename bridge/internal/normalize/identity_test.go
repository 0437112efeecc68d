package normalize_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestWhatAnIDCovers(t *testing.T) {
	image := messages(`"messages":[{"id":"m1","type":"image","timestamp":"1767225600","image":{"url":"a"}}]`)
	status := messages(`"statuses":[{"id":"m1","status":"read","timestamp":"1767225600","recipient_participant_id":"1555","note":"é/"}]`)
	change := `{"entry":[{"id":"100","time":1767225600,"changes":[{"field":"partner_solutions","value":{"list":[1,2]}}]}]}`
	thread := splittest.Traffic("history", `"history":[{"threads":[{"id":"1555","messages":[{"timestamp":"1767225600"}]}]}]`)
	for _, c := range []struct {
		name, body, old, with string
		same                  bool
	}{
		{"not a media URL", image, `"url":"a"`, `"url":"b"`, true},
		{"not the contacts", image, `"messages":[`, `"contacts":[{"wa_id":"1"}],"messages":[`, true},
		{"not the entry's time, if the item has one", status, `"changes"`, `"time":1767225999,"changes"`, true},
		{"not the order of keys", status, `"id":"m1","status":"read"`, `"status":"read","id":"m1"`, true},
		{"not the spelling of text", status, `é/`, `\u00E9\/`, true},
		{"the message ID", image, `"m1"`, `"m2"`, false},
		{"the message's type", image, `"type":"image"`, `"type":"media_placeholder"`, false},
		{"the field", image, `"field":"messages"`, `"field":"standby"`, false},
		{"the kind", image, `"messages":[`, `"message_echoes":[`, false},
		{"the account", image, `"100"`, `"101"`, false},
		{"the number", image, `"200"`, `"201"`, false},
		{"the status", status, `"read"`, `"sent"`, false},
		{"the participant", status, `"1555"`, `"1556"`, false},
		{"a change's time", change, `1767225600`, `1767225601`, false},
		{"the order of a list", change, `[1,2]`, `[2,1]`, false},
		{"a partner's portfolio", change, `"100"`, `"101"`, false},
		{"the thread of a message with no ID", thread, `"1555"`, `"1556"`, false},
	} {
		edited := strings.Replace(c.body, c.old, c.with, 1)
		if edited == c.body {
			t.Fatalf("%s: the body has no %s", c.name, c.old)
		}
		before, after := splittest.Split(t, schemas.ProviderMeta, c.body), splittest.Split(t, schemas.ProviderMeta, edited)
		if same := slices.Equal(splittest.IDs(before), splittest.IDs(after)); same != c.same {
			t.Errorf("%s: the same id is %t, want %t", c.name, same, c.same)
		}
	}
}

func TestARedeliveryHasTheSameIDsButForItemsWithNoIDAndNoTime(t *testing.T) {
	first := splittest.Delivery(schemas.ProviderMeta, messages(`"messages":[{"id":"m1"}],"user_actions":[{"timestamp":"1767225600"}],"errors":[{"code":1},{"code":1}]`))
	again := first
	again.ID, again.Endpoint, again.ReceivedAt = "another", "eu", first.ReceivedAt.Add(time.Millisecond)
	ids := func(d schemas.Delivery) []string { return splittest.IDs(bridge.Split(d, bridge.Numbers{})) }

	a, b := ids(first), ids(again)
	if !slices.Equal(a[:2], b[:2]) {
		t.Errorf("a redelivery changed the ids %v to %v", a[:2], b[:2])
	}
	if a[2] == b[2] || a[2] == a[3] {
		t.Errorf("a repeated error is hidden: %v, then %v", a[2:], b[2:])
	}
	if stored := ids(first); !slices.Equal(a, stored) {
		t.Errorf("one delivery gave %v, then %v", a, stored)
	}
	if first.Provider = schemas.ProviderRelay; ids(first)[0] == a[0] {
		t.Error("two providers share an id")
	}
}
