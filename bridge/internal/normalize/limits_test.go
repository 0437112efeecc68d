package normalize_test

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

// splitLarge leaves out the check of every value, which is slow on megabytes.
func splitLarge(body string) schemas.Batch {
	return bridge.Split(splittest.Delivery(schemas.ProviderMeta, body), bridge.Numbers{})
}

func TestNestingPastTheLimitCostsOnlyItsItem(t *testing.T) {
	const itemDepth = 8
	nested := func(depth int) string {
		return messages(`"messages":[{"id":"m1","x":` + strings.Repeat("[", depth) + `"]\""` + strings.Repeat("]", depth) + `},{"id":"m2"}]`)
	}
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{Name: "at the limit", Body: nested(normalize.MaxDepth - itemDepth), Want: `[{"message_id":"m1"},{"message_id":"m2"}]`},
		{Name: "one more", Body: nested(normalize.MaxDepth - itemDepth + 1), Want: `[{"message_id":"m2"}]`, Fault: schemas.ReasonTooDeep},
		{Name: "a million more", Body: nested(1_000_000), Want: `[{"message_id":"m2"}]`, Fault: schemas.ReasonTooDeep},
		{Name: "never closed", Body: strings.Repeat("[", 1_000_000), Want: `[]`, Fault: schemas.ReasonTooDeep},
	})
}

func TestABodyThatWouldExpandPastTheLimitGivesNoEvents(t *testing.T) {
	long := strings.Repeat("7", 500_000)
	for name, body := range map[string]string{
		"a long name for many items": messages(`"contacts":[{"wa_id":"1","name":"` + long + `"}],"messages":[` + splittest.Numbered(500, `{"from":"1","id":"%d"}`) + `]`),
		"a long ID for many changes that give nothing": `{"entry":[{"id":"` + long + `","changes":[` +
			splittest.Numbered(500, `{"field":"calls","value":{"waba_info":{"waba_id":"1"},"calls":[%d]}}`) + `]}]}`,
	} {
		t.Run(name, func(t *testing.T) { splittest.Expect(t, splitLarge(body), `[]`, schemas.ReasonTooLarge) })
	}
}

func TestFifteenThousandMessagesEachFindTheirContact(t *testing.T) {
	const n = 15_000
	batch := splitLarge(messages(`"contacts":[` + splittest.Numbered(n, `{"wa_id":"1555%[1]d","profile":{"name":"User %[1]d"}}`) +
		`],"messages":[` + splittest.Numbered(n, `{"from":"1555%[1]d","id":"m%[1]d","timestamp":"1767225600","type":"text","text":{"body":"Hi"}}`) + `]`))
	if batch.Fault != nil || len(batch.Events) != n {
		t.Fatalf("got %d events and the fault %v", len(batch.Events), batch.Fault)
	}
	for i, event := range batch.Events {
		if want := fmt.Appendf(nil, `"message_id":"m%[1]d","user":{"wa_id":"1555%[1]d","name":"User %[1]d"}`, i); !bytes.Contains(event.JSON, want) {
			t.Fatalf("%s lacks %s", event.JSON, want)
		}
	}
}

func TestLargeExtrasAreKeptButNotCopiedIntoEveryEvent(t *testing.T) {
	const n = 2000
	body := splittest.Traffic("history", `"history":[{"metadata":{"progress":40},"threads":[`+splittest.Numbered(n, `{"id":"1556%d","messages":[]}`)+
		`,{"id":"1555","messages":[`+splittest.Numbered(n, `{"id":"m%d"}`)+`]}]}]`)
	batch, size := splitLarge(body), 0
	if batch.Fault != nil || len(batch.Events) != n || !bytes.Contains(batch.Events[0].JSON, []byte(`"15561999"`)) {
		t.Fatalf("got %d events and the fault %v; the first should hold the empty threads", len(batch.Events), batch.Fault)
	}
	for _, event := range batch.Events {
		if size += len(event.JSON); !bytes.Contains(event.JSON, []byte(`"progress":40,`)) || !bytes.Contains(event.JSON, []byte(`"thread_id":"1555"`)) {
			t.Fatalf("small extras went with the large ones: %.500s", event.JSON)
		}
	}
	if size > 2<<20 {
		t.Errorf("a body of %d bytes gave %d bytes of events", len(body), size)
	}
}

func TestExtrasTooLargeForARecordAreLeftToTheDeadLetter(t *testing.T) {
	body := messages(`"padding":"` + strings.Repeat("x", 1<<20) + `","messages":[{"id":"m1"}]`)
	splittest.Expect(t, splitLarge(body), `[{"message_id":"m1","extras":null}]`, schemas.ReasonTooLarge)
}

func TestEventsOutliveTheirBodyAndLaterCalls(t *testing.T) {
	batch := splittest.Split(t, schemas.ProviderMeta, messages(`"messages":[{"id":"m1"}]`))
	clear(batch.Delivery.Body)
	splittest.Split(t, schemas.ProviderMeta, strings.ReplaceAll(messages(`"messages":[{"id":"m2"}]`), "00", "99"))
	splittest.Expect(t, batch, `[{"key":"100:200","message_id":"m1"}]`, "")
}

func TestContactsThatJoinNothingTakeLittleMemory(t *testing.T) {
	body := messages(`"messages":[{}],"contacts":[` + strings.Repeat("{},", 300_000) + `{}]`)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	splitLarge(body)
	runtime.ReadMemStats(&after)
	if times := (after.TotalAlloc - before.TotalAlloc) / uint64(len(body)); times > 80 {
		t.Errorf("splitting allocated %d times the body's size", times)
	}
}
