package meta_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestHistoryInEachOfItsShapes(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "chunk",
			Body: traffic("history", `"history":[{"metadata":{"phase":0,"chunk_order":3,"progress":40},"threads":[
				{"id":"1555","messages":[{"id":"m1","from":"1555"},{"id":"m2","from":"15550100001"}]},
				{"context":{"user_id":"US.1","username":"bo"},"messages":[{"id":"m3","from_user_id":"US.1"}]}]}]`),
			Want: `[{"kind":"message","user":{"wa_id":"1555"},"extras":{"phase":0,"chunk_order":3,"progress":40,"thread_id":"1555"}},
				{"kind":"echo","user":{"wa_id":"1555"}},
				{"kind":"message","user":{"wa_id":null,"user_id":"US.1","username":"bo"},"extras":{"progress":40,"thread_id":null}}]`,
		},
		{
			Name: "other signs that the business sent it",
			Body: traffic("history", `"history":[{"threads":[{"id":"1555","messages":[{"id":"m1","history_context":{"from_me":true}},
				{"id":"m2","to":"1555"},{"id":"m3","to_user_id":"US.1"},{"id":"m4","from":"15550100001","history_context":{"from_me":false}}]}]}]`),
			Want: `[{"kind":"echo"},{"kind":"echo"},{"kind":"echo"},{"kind":"message"}]`,
		},
		{
			Name: "a thread with no messages beside one with some",
			Body: traffic("history", `"history":[{"threads":[{"id":"1556","messages":[]},{"id":"1555","messages":[{"id":"m1"}]}]}]`),
			Want: `[{"extras":{"threads":[{"id":"1556"}]}}]`,
		},
		{
			Name: "last chunk",
			Body: traffic("history", `"history":[{"metadata":{"progress":100},"threads":[{"id":"1555","messages":[]}]}]`),
			Want: `[{"kind":"change","data":{"metadata":{"progress":100},"threads":[{"id":"1555"}]}}]`,
		},
		{
			Name: "declined",
			Body: traffic("history", `"history":[{"errors":[{"code":2593109}]}]`),
			Want: `[{"field":"history","kind":"error","type":"2593109"}]`,
		},
		{
			Name: "media that follows",
			Body: traffic("history", `"messages":[{"id":"m1","type":"image"}],"message_echoes":[{"id":"m2","type":"video"}]`),
			Want: `[{"field":"history","kind":"message","type":"image"},{"kind":"echo","type":"video"}]`,
		},
	})
}

func TestWhatTheBusinessSentOutsideAThreadIsAnEcho(t *testing.T) {
	body := traffic("history", `"messages":[{"from":"+1 555-010-0001","to":"4470"},{"history_context":{"from_me":"true"}},{"to":"GB.1"},{"to":"4470"},
		{"from":"4470","to":"15550100001"},{"to":"15550100001"},{"from":"GB.15550100001"}]`)
	splittest.Expect(t, splittest.Split(t, schemas.ProviderMeta, body),
		`[{"kind":"echo","user":{"wa_id":"4470"}},{"kind":"echo"},{"kind":"echo","user":{"user_id":"GB.1"}},{"kind":"echo"},
		{"kind":"message","user":{"wa_id":"4470"}},{"kind":"message"},{"kind":"message"}]`, "")
}

func TestWhatAUserSentIsNoEcho(t *testing.T) {
	const want = `[{"kind":"message","user":{"wa_id":"4470"}}]`
	splittest.Run(t, schemas.ProviderRelay, []splittest.Case{
		{Name: "an empty to_user_id", Body: traffic("history", `"messages":[{"from":"4470","to_user_id":""}]`), Want: want},
		{Name: "a user ID beside the business", Body: traffic("history", `"messages":[{"from":"4470","to":"15550100001","to_user_id":"GB.1"}]`), Want: want},
		{
			Name: "a thread named for the business", Want: want,
			Body: traffic("history", `"history":[{"threads":[{"id":"15550100001","messages":[{"from":"4470","to":"15550100001"}]}]}]`),
		},
	})
}

func chunkAt(progress, members string) string {
	return `"history":[{"metadata":{"phase":2,"progress":` + progress + `},` + members + `}]`
}

const oneThread = `"threads":[{"id":"4470","messages":[{"id":"m1"}]}]`

func TestTheEndOfASyncIsAlwaysAChange(t *testing.T) {
	const end = `{"kind":"change","user":null,"data":{"metadata":{"phase":2,"progress":100},"threads":null}}`
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "after messages", Body: traffic("history", chunkAt(`100`, oneThread)), Want: `[{"kind":"message","extras":{"progress":100}},` + end + `]`},
		{Name: "as text", Body: traffic("history", chunkAt(`"100"`, oneThread)), Want: `[{},` + end + `]`},
		{Name: "with a fraction", Body: traffic("history", chunkAt(`100.0`, oneThread)), Want: `[{},` + end + `]`},
		{Name: "after errors", Body: traffic("history", chunkAt(`100`, `"errors":[{"code":1}]`)), Want: `[{"kind":"error"},` + end + `]`},
		{Name: "after a bad thread", Body: traffic("history", chunkAt(`100`, `"threads":[7]`)), Want: `[` + end + `]`, Fault: schemas.ReasonBadItem},
		{Name: "not before", Body: traffic("history", chunkAt(`99`, oneThread)), Want: `[{"kind":"message"}]`},
		{
			Name: "the contact stays the message's", Body: traffic("history", `"contacts":[{"wa_id":"44070"}],`+chunkAt(`100`, oneThread)),
			Want: `[{"user":{"wa_id":"44070"}},` + end + `]`,
		},
	})
}

func TestTheEndOfASecondSyncIsNoRepeatThoughItsMessagesAre(t *testing.T) {
	body := traffic("history", chunkAt(`100`, oneThread))
	first, second := splittest.IDs(splittest.Split(t, schemas.ProviderMeta, body)), splittest.IDs(splittest.Redeliver(schemas.ProviderMeta, body))
	if first[0] != second[0] || first[1] == second[1] {
		t.Errorf("a message and the end have the ids %v, then %v", first, second)
	}
}
