package line

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func TestEvent(t *testing.T) {
	const head = `{"schema_version":1,"provider":"meta","received_at":"2026-01-01T00:00:00.412Z",`
	const text = head + `"field":"messages","kind":"message","type":"text","user":{"wa_id":"1555","name":"Ana"},"data":{"text":{"body":`
	for value, want := range map[string]string{
		text + `"Hello 👩‍👧"}}}`:                        "messages  message/text  1555 Ana  Hello 👩‍👧",
		text + `"a\n\u001b[2J\u009b\u202e"}}}`:         `messages  message/text  1555 Ana  a\n\x1b[2J\u009b\u202e`,
		text + `"` + strings.Repeat("é", 121) + `"}}}`: "messages  message/text  1555 Ana  " + strings.Repeat("é", 120) + "…",

		head + `"field":"messages","kind":"status","type":"failed","user":{"user_id":"US.1"},"data":{"errors":[{"title":"Expired"}]}}`:            "messages  status/failed  US.1  Expired",
		head + `"field":"messages","kind":"status","type":"failed","message_id":"wamid.1","data":{"errors":[{"code":131047,"title":"Expired"}]}}`: "messages  status/failed  131047 Expired  wamid.1",
		head + `"field":"messages","kind":"error","type":"130429","data":{"code":130429,"title":"Too fast"}}`:                                     "messages  error/130429  130429 Too fast",
		head + `"field":"messages","kind":"message","type":"text","message_id":"` + strings.Repeat("A", 130) + `","data":{"text":{"body":"Hi"}}}`: "messages  message/text  Hi  " + strings.Repeat("A", 130),
		head + `"field":"messages","kind":"status","type":"read","message_id":"wamid.1","data":{"read":7}}`:                                       "messages  status/read  wamid.1",
		head + `"field":"new\rfield","kind":"change","waba_id":"100","data":{"a":1}}`:                                                             `new\rfield  change  100  {"a":1}`,
	} {
		if got, want := Event([]byte(value)), "2026-01-01T00:00:00Z  meta  "+want; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	if got, want := Event([]byte("\xff\a")), `not an event:  \xff\a`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDeadLetter(t *testing.T) {
	got := DeadLetter("d1", "relay", "bad_item", "a\tb", time.Unix(0, 0))
	if want := `1970-01-01T00:00:00Z  relay  dead_letter  bad_item  d1  a\tb`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEscapeJSONKeepsTheMeaning(t *testing.T) {
	const text = "é\u009b\u202e\x7f"
	escaped := EscapeJSON([]byte(`"` + text + `"`))
	var decoded string
	if err := json.Unmarshal(escaped, &decoded); err != nil || decoded != text || string(escaped) != `"é\u009b\u202e\u007f"` {
		t.Errorf("got %s, which reads as %q (%v)", escaped, decoded, err)
	}
}
