package settings

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/schemas"
)

// withIDs spells out the IDs of two numbers, which share a WABA.
var withIDs = strings.NewReplacer("$w", "100000000000001", "$a", "200000000000001", "$b", "200000000000002").Replace

func keyOf(s *Settings, phone string) string {
	body := `{"messages":[{"id":"m1"}],"business_phone":"` + phone + `"}`
	return string(bridge.Split(schemas.Delivery{Provider: schemas.ProviderEnableX, Body: []byte(body)}, s.Numbers()).Events[0].Key)
}

func TestNumbersAsASpreadsheetSavesThem(t *testing.T) {
	for name, content := range map[string]string{
		"items":                   "# ours\n15550100001=$w:$a # Delhi, \"main\n+1 555 010 0002 = $w:$b // Pune\n",
		"items and a legend":      "# phone, WABA ID, phone number ID\n15550100001=$w:$a\n15550100002\t=\t$w:$b\n",
		"as Twilio writes phones": "whatsapp:+15550100001,$w,$a\nwhatsapp:+15550100002,$w,$b\n",
		"items with commas":       "15550100001=$w:$a, 15550100002=$w:$b,\n",
		"items in quotes":         "\"15550100001=$w:$a\"\n\"15550100002=$w:$b\"\n",
		"no header":               "15550100001,$w,$a\n15550100002,$w,$b",
		"semicolons":              "phone;waba_id;phone_number_id\r\n15550100001;$w;$a\r\n;;\r\n15550100002;$w;$b\r\n",
		"tabs and a gap":          "Note\tPhone Number ID\tWABA ID\tPhone\n\t$a\t$w\t15550100001\nShop #2, east\t$b\t$w\t15550100002\n",
		"Markdown":                "| phone | waba | number id |\n|---|---|---|\n| 15550100001 | $w | $a |\n| 15550100002 | $w | $b |\n",
		"a sep line":              "\ufeffsep=~\r\n15550100001~$w~$a\r\n15550100002~$w~$b\r\n",
		"a title":                 "Our numbers, 2026-01-31\n\nWhatsApp Business Account ID,Display phone number,Phone number ID\n$w,15550100001,$a\n$w,15550100002,$b\n",
		"a header as comment":     "# phone,phone_number_id,waba_id\n15550100001,$a,$w\n15550100002,$b,$w\n",
		"quoted cells":            "\"phone\",\"name\",\"waba_id\",\"phone_number_id\"\n\"+1 (555) 010-0001\",\"A, \"\"B\"\"\nC\",\"$w\",\"$a\"\n\"0015550100002\", \"\", \"$w\", \"$b\"\n",
		"kept as text":            "'+15550100001,'$w,'$a\n=\"0015550100002\",\"=\"\"$w\"\"\",=\"$b\"\n",
		"copied phones":           "\u202a+1\u00a0555\u2011010\u20110001\u202c,$w,$a # Delhi, 110001\n1\xa0555\xa00100002,$w,$b,S\xe3o Paulo\n",
		"formatted numbers":       "15550100001.0;$w.00;$a,00\n15.550.100.002;100.000.000.000.001;200 000 000 000 002\n",
		"a title, no header":      "Our numbers,,\n１５５５０１００００１,$w,$a\n1.5550100002E+10,$w,$b\n",
		"a key in one cell":       "15550100001,$w:$a\n15550100002,$w:$b\n",
		"joined files":            "phone,waba_id,phone_number_id\n15550100001,$w,$a\n\ufeffwaba_id,phone,phone_number_id\n$w,15550100002,$b\n",
	} {
		t.Run(name, func(t *testing.T) {
			s := mustLoad(t, "NUMBERS_FILE="+fixture.NewFile(t, withIDs(content)))
			wantEqual(t, []string{keyOf(s, "15550100001"), keyOf(s, "15550100002")}, []string{withIDs("$w:$a"), withIDs("$w:$b")})
		})
	}
	wantEqual(t, keyOf(mustLoad(t, "NUMBERS=0015550100001=1:2"), "15550100001"), "1:2")
}

func TestABadTableOfNumbersIsRefusedWithItsCause(t *testing.T) {
	const header = "phone,waba_id,phone_number_id\n"
	for content, cause := range map[string]string{
		header + "15550100001,1.00E+14,$a":          "line 2: a spreadsheet has rounded the WABA ID",
		"15550100001;$w;2,00000001E+14":             "rounded the phone number ID",
		"1.55501E+10,$w,$a":                         "rounded the phone",
		"15550100001;1,234,567,890,123,450;$a":      "rounded the WABA ID",
		"15550100001=1E+14:$a":                      "rounded",
		header + "-565,$w,$a":                       "turned the phone",
		"15550100001,$w,$a\n#ERROR!,$w,$b":          "line 2: ",
		"#DIV/0!;$w;$a\n15550100002;$w;$b":          "turned the phone",
		header + "15550100001,$w":                   "phone number ID is missing",
		header + "020 7946 0001,$w,$a":              "country code",
		header:                                      "no rows",
		"$w,$a,15550100001":                         "looks like an ID",
		"1,15550100001,$w,$a":                       "more than three numbers",
		"a,b,c\n15550100001,$w,$a":                  "header is not understood",
		"15550100001,$w,$a,\"x\n15550100002,$w,$b":  "quote is not closed",
		"15550100001,$w,$a\n+1 555 0100001,$w,$b":   "another phone number ID",
		"15550100001,$w,$a\n15550100002 $w":         "line 2: want <phone>",
		"15550100001=$w:$a\n15550100002=$w:$b,oops": "oops",
		"PK\x03\x04":                                "save it as CSV",
	} {
		_, err := Load(environ("NUMBERS_FILE="+fixture.NewFile(t, withIDs(content))), nil)
		wantOneFault(t, err, "NUMBERS_FILE", cause)
	}
}
