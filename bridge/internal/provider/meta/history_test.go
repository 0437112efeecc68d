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
