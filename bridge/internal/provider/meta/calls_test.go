package meta_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestAnErrorBesideOneCallBelongsToIt(t *testing.T) {
	const (
		failure = `"errors":[{"code":138019}]`
		connect = `{"id":"c1","event":"connect","from":"4470","timestamp":"1767225600"}`
		hangUp  = `{"id":"c1","event":"terminate","from":"4470","timestamp":"1767225607"}`
		ringing = `{"id":"c1","status":"RINGING","recipient_id":"4470","timestamp":"1767225607"}`
		owned   = `{"kind":"error","message_id":"c1","user":{"wa_id":"4470"},"occurred_at":"2026-01-01T00:00:07Z","data":{"id":null}}`
		unowned = `{"kind":"error","message_id":null,"user":null,"occurred_at":null}`
	)
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "after it", Body: traffic("calls", `"calls":[`+hangUp+`],`+failure), Want: `[{},` + owned + `]`},
		{Name: "before it", Body: traffic("calls", failure+`,"calls":[`+hangUp+`]`), Want: `[` + owned + `,{}]`},
		{Name: "two steps", Body: traffic("calls", `"calls":[`+connect+`,`+hangUp+`],`+failure), Want: `[{},{},` + owned + `]`},
		{Name: "two steps out of order", Body: traffic("calls", `"calls":[`+hangUp+`,`+connect+`],`+failure), Want: `[{},{},` + owned + `]`},
		{
			Name: "only the status names the user",
			Body: traffic("calls", `"calls":[{"id":"c1","event":"terminate","timestamp":"1767225607"}],"statuses":[`+ringing+`],`+failure),
			Want: `[{},{},` + owned + `]`,
		},
		{
			Name: "a reseller's ID beside WhatsApp's", Body: traffic("calls", `"calls":[{"id":"u1","meta_msg_id":"wacid.1"}],`+failure),
			Want: `[{"message_id":"wacid.1"},{"kind":"error","message_id":"wacid.1"}]`,
		},
		{Name: "a status", Body: traffic("calls", `"statuses":[`+ringing+`],`+failure), Want: `[{},` + owned + `]`},
		{Name: "a step and a status", Body: traffic("calls", `"calls":[`+hangUp+`],"statuses":[`+ringing+`],`+failure), Want: `[{},{},` + owned + `]`},
		{Name: "two calls", Body: traffic("calls", `"calls":[`+hangUp+`,{"id":"c2"}],`+failure), Want: `[{},{},` + unowned + `]`},
		{Name: "another's status", Body: traffic("calls", `"calls":[`+hangUp+`],"statuses":[{"id":"c2"}],`+failure), Want: `[{},{},` + unowned + `]`},
		{Name: "no call", Body: traffic("calls", failure), Want: `[` + unowned + `]`},
		{Name: "a message is no call", Body: traffic("messages", `"statuses":[`+ringing+`],`+failure), Want: `[{},` + unowned + `]`},
		{
			Name: "with the call's contact", Body: traffic("calls", `"contacts":[{"wa_id":"44070","profile":{"name":"Bo"}}],"calls":[`+hangUp+`],`+failure),
			Want: `[{"user":{"wa_id":"44070","name":"Bo"}},{"user":{"wa_id":"44070","name":"Bo"},"extras":null}]`,
		},
	})
}
