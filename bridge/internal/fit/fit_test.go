package fit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func messages(members string) string { return splittest.Traffic("messages", members) }

func message(members string) string { return messages(`"messages":[{` + members + `}]`) }

func change(field, members string) string {
	return splittest.Envelope(`{"field":"` + field + `","value":{` + members + `}}`)
}

func run(t *testing.T, cases []splittest.Case) {
	t.Helper()
	splittest.Run(t, schemas.ProviderMeta, cases)
}

func TestAValueIsConvertedIfThatLosesNothing(t *testing.T) {
	run(t, []splittest.Case{
		{Name: "number to text", Body: message(`"from":1555,"text":{"body":1.50}`), Want: `[{"data":{"from":"1555","text":{"body":"1.50"}},"extras":null}]`},
		{Name: "text to boolean", Body: message(`"audio":{"voice":"true"}`), Want: `[{"data":{"audio":{"voice":true}},"extras":null}]`},
		{Name: "text to number", Body: change("flows", `"error_rate":"0.25"`), Want: `[{"data":{"error_rate":0.25},"extras":null}]`},
		{
			Name: "whole numbers", Body: change("flows", `"errors":[{"error_count":"7"},{"error_count":7.00},{"error_count":"7e1"},{"error_count":-7}]`),
			Want: `[{"data":{"errors":[{"error_count":7},{"error_count":7},{"error_count":70},{"error_count":-7}]},"extras":null}]`,
		},
		{Name: "either type stays", Body: change("security", `"requester":77`), Want: `[{"data":{"requester":77}}]`},
		{Name: "in extras", Body: messages(`"gs_app_id":77,"x_id":78,"messages":[{}]`), Want: `[{"extras":{"gs_app_id":"77","x_id":78,"unfit":null}}]`},
	})
}

func TestAnyOtherValueMovesToUnfit(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "as sent", Body: message(`"text":"Hi","image":{"caption":{"id":7},"id":"i1"},"type":true`),
			Want: `[{"type":null,"data":{"text":null,"type":null,"image":{"caption":null,"id":"i1"}},
				"extras":{"unfit":{"/data/text":"Hi","/data/image/caption":{"id":7},"/data/type":true}}}]`,
		},
		{
			Name: "numbers that would change", Body: change("flows", `"errors":[{"error_count":7.5},{"error_count":"007"},{"error_count":9223372036854775808},{"error_rate":1e999}]`),
			Want: `[{"extras":{"unfit":{"/data/errors/0/error_count":7.5,"/data/errors/1/error_count":"007",
				"/data/errors/2/error_count":9223372036854775808,"/data/errors/3/error_rate":1e999}}}]`,
		},
		{
			Name: "an element leaves null", Body: message(`"errors":["bad",{"code":"word"},{"code":3}]`),
			Want: `[{"data":{"errors":[null,{"code":null},{"code":3}]},"extras":{"unfit":{"/data/errors/0":"bad","/data/errors/1/code":"word"}}}]`,
		},
		{
			Name: "a list of scalars moves whole", Body: change("account_update", `"waba_info":{"solution_partner_business_ids":["1",{},2]}`),
			Want: `[{"data":{"waba_info":{"solution_partner_business_ids":null}},"extras":{"unfit":{"/data/waba_info/solution_partner_business_ids":["1",{},2]}}}]`,
		},
		{
			Name: "from where flat details go", Body: messages(`"errors":[{"details":["a"]}]`),
			Want: `[{"data":{"details":null},"extras":{"unfit":{"/data/error_data/details":["a"]}}}]`,
		},
		{
			Name: "from every level, and only on the events within",
			Body: `{"gs_app_id":[1],"entry":[{"time":true,"changes":[{"field":"history","value":{"unfit":2,"history":[
				{"metadata":{"phase":"last"},"threads":[{"context":3,"messages":[{"text":4}]},{"messages":[{}]}]},{"threads":[{"messages":[{}]}]}]}}]}]}`,
			Want: `[{"extras":{"value_unfit":2,"unfit":{"/extras/gs_app_id":[1],"/extras/entry_time":true,"/extras/phase":"last","/extras/context":3,"/data/text":4}}},
				{"extras":{"unfit":{"/extras/phase":"last","/extras/context":null,"/data/text":null}}},
				{"extras":{"unfit":{"/extras/gs_app_id":[1],"/extras/phase":null}}}]`,
		},
	})
}

func TestPointersCannotMultiplyTheSizeOfAnEvent(t *testing.T) {
	const depth = 25
	body := message(strings.Repeat(`"edit":{"message":{`, depth) + `"contacts":[` + splittest.Numbered(20_000, "%d") + `]` + strings.Repeat("}}", depth))
	batch := splittest.Split(t, schemas.ProviderMeta, body)
	want := fmt.Sprintf(`"/data%s/contacts":[0,1,2,`, strings.Repeat("/edit/message", depth))
	if event := string(batch.Events[0].JSON); len(event) > len(body)+1000 || !strings.Contains(event, want) {
		t.Errorf("a body of %d bytes gave an event of %d, which should hold the list whole: %.1500s", len(body), len(event), event)
	}
}

func TestARepeatedKeyIsWrittenOnceAndTheBodyKept(t *testing.T) {
	const kept = schemas.ReasonBadItem
	run(t, []splittest.Case{
		{
			Name: "message", Body: message(`"id":"m1","id":"m2","type":"text","type":"image"`),
			Want: `[{"message_id":"m1","type":"text","data":{"id":"m1","type":"text"}}]`, Fault: kept,
		},
		{
			Name: "status", Body: messages(`"statuses":[{"id":"m1","id":"m2","status":"sent","status":"read"}]`),
			Want: `[{"message_id":"m1","type":"sent","data":{"id":"m1","status":"sent"}}]`, Fault: kept,
		},
		{Name: "unknown keys", Body: message(`"x":[{"a":1,"a":2}]`), Want: `[{"data":{"x":[{"a":1}]}}]`, Fault: kept},
		{Name: "unfit", Body: message(`"id":{"a":1,"a":2}`), Want: `[{"extras":{"unfit":{"/data/id":{"a":1}}}}]`, Fault: kept},
		{Name: "extras", Body: messages(`"x":{"a":1,"a":2},"messages":[{}]`), Want: `[{"extras":{"x":{"a":1}}}]`, Fault: kept},
		{
			Name: "user", Body: messages(`"contacts":[{"wa_id":"1","wa_id":"2","x":1,"x":2,"profile":{"y":1},"profile":{"y":2}}],"messages":[{}]`),
			Want: `[{"user":{"wa_id":"1","x":1,"profile":{"y":1}}}]`, Fault: kept,
		},
		{
			Name: "a change's value", Body: splittest.Envelope(`{"field":"messages","value":{"messages":[{"id":"m1"}]},"value":{"messages":[{"id":"m2"}]}}`),
			Want: `[{"message_id":"m1"}]`, Fault: kept,
		},
		{Name: "another case is another key", Body: message(`"id":"m1","ID":7`), Want: `[{"data":{"id":"m1","ID":7},"extras":null}]`},
	})
	splittest.Run(t, schemas.ProviderEnableX, []splittest.Case{
		{Name: "original", Body: `{"statuses":[{"id":"m1","id":"m2"}]}`, Want: `[{"original":{"id":"m1"}}]`, Fault: kept},
		{Name: "none from mapping", Body: `{"statuses":[{"biz_opaque_callback_data":null,"extra":"a"}]}`, Want: `[{"data":{"biz_opaque_callback_data":"a"}}]`},
	})
}
