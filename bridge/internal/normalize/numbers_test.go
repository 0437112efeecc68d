package normalize_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestNumbersFillInKeysAndChangeNoID(t *testing.T) {
	numbers, err := bridge.ParseNumbers([]string{"+1 (555) 010-0007 = 107:207", "15550100008=107:207"})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ entryID, metadata, key string }{
		{"", `"display_phone_number":"15550100007"`, "107:207"},
		{"", `"display_phone_number":"15550100008"`, "107:207"},
		{"", `"phone_number_id":"207"`, "107:207"},
		{"100", `"display_phone_number":"15550100007"`, "100:207"},
		{"100", `"display_phone_number":"15550100007","phone_number_id":"200"`, "100:200"},
		{"", `"display_phone_number":"15550100009"`, ":+15550100009"},
	} {
		body := `{"entry":[{"id":"` + c.entryID + `","changes":[{"field":"messages","value":{"metadata":{` + c.metadata + `},"messages":[{"id":"m1"}]}}]}]}`
		filled := bridge.Split(splittest.Delivery(schemas.ProviderMeta, body), numbers)
		if err := splittest.Sound(filled); err != nil {
			t.Fatal(err)
		}
		splittest.Expect(t, filled, `[{"key":"`+c.key+`"}]`, "")
		if !slices.Equal(splittest.IDs(filled), splittest.IDs(splittest.Split(t, schemas.ProviderMeta, body))) {
			t.Errorf("the table changed the id of %s", body)
		}
	}
}

func TestEveryBadRowOfNumbersIsReported(t *testing.T) {
	_, err := bridge.ParseNumbers([]string{"1=10:20", "1:10:20", "2=10", "1=10:21", "3=11:20", `4=1":2`, "1=10:20"})
	if err == nil {
		t.Fatal("no error")
	}
	lines := strings.Split(err.Error(), "\n")
	want := []string{"item 2, ", "item 3, ", "another phone number ID", "another WABA", "item 6, "}
	if !slices.EqualFunc(lines, want, strings.Contains) {
		t.Errorf("got %q, want lines that hold %q", lines, want)
	}
}

func TestAPhoneMatchesHoweverItIsWritten(t *testing.T) {
	const body = `{"messages":[{"id":"m1"}],"business_phone":"442079460001"}`
	for _, phone := range []string{"00442079460001", "0044 20 7946 0001", "+44 (0)20 7946 0001", "(+44) 2079460001", "\u202a+44\u00a020\u20117946\u202f0001\u202c"} {
		numbers, err := bridge.ParseNumbers([]string{phone + "=107:207"})
		if err != nil {
			t.Fatal(err)
		}
		splittest.Expect(t, bridge.Split(splittest.Delivery(schemas.ProviderEnableX, body), numbers), `[{"key":"107:207"}]`, "")
	}
}

func TestARoundedNumberIsRefusedWithItsCause(t *testing.T) {
	for _, row := range []string{"1.55501E+10=107:207", "15550100007=1.00E+14:207", "15550100007=107:2e14"} {
		if _, err := bridge.ParseNumbers([]string{row}); err == nil || !strings.Contains(err.Error(), "spreadsheet") {
			t.Errorf("%s: got %v", row, err)
		}
	}
}
