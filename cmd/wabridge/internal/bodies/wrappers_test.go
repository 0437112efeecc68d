package bodies

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/wabridge/wabridge/schemas"
)

const (
	metaValue = `{"messaging_product":"whatsapp","metadata":{"phone_number_id":"200"},"messages":[{"id":"m1","n":12345678901234567890,"text":{"body":"é<"}}]}`
	metaBody  = `{"object":"whatsapp_business_account","entry":[{"id":"100","changes":[{"field":"messages","value":` + metaValue + `}]}]}`
	formBody  = "MessageSid=SM1&AccountSid=AC1&From=whatsapp%3A%2B15550100142&Body=Hi+%23there&MediaUrl0=https://example.com/a"
)

// readAll gives the bodies of standard input, and its errors with "@" for that name.
func readAll(t *testing.T, r Reader, content string) (found []Body, faults []string) {
	t.Helper()
	r.Stdin = strings.NewReader(content)
	for body, err := range r.Read(t.Context(), []string{Stdin}) {
		if err != nil {
			faults = append(faults, strings.ReplaceAll(err.Error(), "standard input", "@"))
		} else {
			found = append(found, body)
		}
	}
	return found, faults
}

func wantBodies(t *testing.T, content string, want ...string) []Body {
	t.Helper()
	found, faults := readAll(t, Reader{}, content)
	var got []string
	for _, body := range found {
		got = append(got, string(body.Bytes))
	}
	if diff := cmp.Diff(want, got); diff != "" || faults != nil {
		t.Fatalf("errors: %q; bodies (-want +got)\n%s", faults, diff)
	}
	return found
}

func inString(text string) string { return string(quote(text)) }

func inBase64(text string) string { return `"` + base64.StdEncoding.EncodeToString([]byte(text)) + `"` }

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // a buffer takes everything
	_ = w.Close()
	return out.String()
}

func storedLine(id string, part, parts int, content string) string {
	return fmt.Sprintf(`{"delivery_id":%q,"provider":"relay","endpoint":"eu","received_at":"2026-01-01T00:00:00.412Z","part":%d,"parts":%d,"body_base64":%s}`+"\n",
		id, part, parts, inBase64(content))
}

func TestABodyComesOutOfItsWrapperByteForByte(t *testing.T) {
	for name, wrap := range map[string]func(string) string{
		"a string":          inString,
		"a string, twice":   func(b string) string { return inString(inString(b)) },
		"strings in a list": func(b string) string { return "[" + inString(b+"\r\n") + "]" },
		"API Gateway 1": func(b string) string {
			return `{"httpMethod":"POST","headers":{},"body":` + inString(b) + `,"isBase64Encoded":false}`
		},
		"API Gateway 2": func(b string) string {
			return `{"version":"2.0","requestContext":{},"body":` + inBase64(b) + `,"isBase64Encoded":true}`
		},
		"n8n, as text": func(b string) string {
			return `[{"json":{"headers":{},"body":` + inString(b) + `},"pairedItem":{"item":0}}]`
		},
		"a dead letter": func(b string) string {
			return `{"delivery_id":"D","reason":"bad_item","part":1,"parts":1,"body":` + inString(b) + `}`
		},
		"a gzip dead letter": func(b string) string { return storedLine("D", 1, 1, zipped(b)) },
		"a gzip file":        zipped,
		"Markdown":           func(b string) string { return "# Captured\n```json\n" + b + "\n```\n" },
		"comments":           func(b string) string { return "// one\n/* two\nlines */\n" + b + "\n# end" },
	} {
		t.Run(name, func(t *testing.T) {
			wantBodies(t, wrap(metaBody), metaBody)
			wantBodies(t, wrap(formBody), formBody)
		})
	}
	for _, body := range []string{metaBody, `{"MessageSid":"SM1","Body":"Hi"}`} {
		wantBodies(t, `[{"headers":{"host":"n8n"},"params":{},"query":{},"body":`+body+`,"executionMode":"test"}]`, body)
		wantBodies(t, strings.Repeat(`{"delivery_id":"D","body":`+body+"}\n", 2), body)
	}
}

func TestEachLineOfFormsIsABody(t *testing.T) {
	const other = "SmsSid=SM2&Body="
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(formBody + "\r\n" + other + "\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{formBody + "\n" + other, "\ufeff" + formBody + " \r\n\r\n\ufeff" + other + "\r\n", formBody + "\r" + other + "\r", utf16} {
		wantBodies(t, content, formBody, other)
	}
	wantBodies(t, formBody+"\n"+metaBody+"\n"+other, formBody, metaBody, other)
}

func TestAProvidersBodyIsNoWrapper(t *testing.T) {
	for _, body := range []string{
		`{"MessageSid":"SM1","Body":"{\"entry\":[]}"}`,
		`{"results":[{"message":{"body":"x"}}],"messageCount":1}`,
		`{"id":"e1","event":"history","data":{"messaging_product":"whatsapp","body":{}}}`,
		`{"messages":[],"messaging_product":"whatsapp","business_phone":"15550100001"}`,
		`{"statuses":[],"body":{"entry":[]}}`,
		`{"type":"whatsapp.new","field":"x","apiVersion":"v2","json":{}}`,
		`{"entry":[],"body":"{}","sample":{}}`,
	} {
		wantBodies(t, body, body)
	}
}

func TestAPieceOfMetasGetsItsEnvelopeBack(t *testing.T) {
	enveloped := func(field, value string) string {
		return `{"object":"whatsapp_business_account","entry":[{"changes":[{"field":"` + field + `","value":` + value + `}]}]}`
	}
	const change, ringing = `{"field":"messages","value":` + metaValue + `}`, `{"messaging_product":"whatsapp","statuses":[{"type":"call"}]}`
	for piece, want := range map[string]string{
		change:                          enveloped("messages", metaValue),
		`{"sample":` + change + `}`:     enveloped("messages", metaValue),
		metaValue:                       enveloped("messages", metaValue),
		ringing:                         enveloped("calls", ringing),
		`{"errors":[],"field":"flows"}`: enveloped("flows", `{"errors":[]}`),
		`[` + strings.TrimSuffix(metaValue, "}") + `,"field":"history"}]`: enveloped("history", metaValue),
	} {
		if got := wantBodies(t, piece, want)[0].Warnings; len(got) != 1 || !strings.Contains(got[0], "WABA") {
			t.Errorf("%s: warned %q", piece, got)
		}
	}
	wantBodies(t, `{"id":"100","changes":[`+change+`]}`, metaBody)

	if found, _ := readAll(t, Reader{Provider: schemas.ProviderEnableX}, metaValue); len(found) != 1 || string(found[0].Bytes) != metaValue {
		t.Errorf("a body that is said to be EnableX's became %q", found)
	}
}

func TestThePartsOfADeliveryAreJoined(t *testing.T) {
	inRune := strings.Index(metaBody, "é") + 1
	lines := storedLine("A", 1, 2, metaBody[:9]) + // a try that was given up
		storedLine("A", 1, 3, metaBody[:5]) + storedLine("A", 3, 3, metaBody[10:]) + // and another
		storedLine("A", 1, 3, metaBody[:20]) + storedLine("B", 2, 2, formBody[7:]) + storedLine("A", 2, 3, metaBody[20:inRune]) +
		storedLine("B", 1, 2, formBody[:7]) + storedLine("A", 3, 3, metaBody[inRune:]) + storedLine("B", 1, 2, formBody[:7])
	got := wantBodies(t, lines, formBody, metaBody)[1].Stored
	if diff := cmp.Diff(Stored{schemas.ProviderRelay, "eu", time.UnixMilli(1767225600412)}, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestCommentsAndTrailingCommasInABodyAreDropped(t *testing.T) {
	got := transcript(t, Reader{Stdin: strings.NewReader("{\n // née \"x\n \"a\": [\"//,]\\\"\", /* b */], # c\n},\n{\"b\":2,}")}, Stdin)
	if diff := cmp.Diff([]string{`standard input:1 {"a":["//,]\""]}`, `standard input:5 {"b":2}`}, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestWhatHoldsNoBodyIsNamedAndTheNextIsRead(t *testing.T) {
	const event = `{"schema_version":1,"id":"a","provider":"meta","field":"messages","kind":"message","received_at":"2026-01-01T00:00:00Z","data":{}}`
	for content, cause := range map[string]string{
		`{"headers":{},"query":{"hub.mode":"subscribe"},"body":{}}`:     "has no body",
		`{"requestContext":{},"body":null}`:                             "has no body",
		`{"body":"%%","isBase64Encoded":true}`:                          "not base64",
		`{"body":"{\"entry\":"}`:                                        "cut short",
		`{"body":"{} {}"}`:                                              "more follows",
		`{"body":7}`:                                                    notAnObject,
		`"a title"`:                                                     notAnObject,
		"two lines\nof prose":                                           "invalid character",
		"```\n{\n  \"a\": ?\n}\n```":                                    "invalid character '?'",
		inString(event):                                                 "this is an event",
		"Body=Hi there&From=whatsapp:+15550100142":                      "holds a space",
		`{"messaging_product":"whatsapp","message_echoes":[]}`:          "does not tell its field",
		`{"delivery_id":"D","endpoint":"../x","body":"{}"}`:             "its endpoint",
		`{"delivery_id":"D","body_base64":"%"}`:                         "base64",
		storedLine("D", 1, 1, "\xffnot JSON"):                           "neither JSON nor a form",
		storedLine("D", 1, 1, zipped(metaBody)[:30]):                    "gzip",
		storedLine("D", 1, 1, ""):                                       "empty",
		storedLine("D", 4, 3, "x"):                                      "part 4 of 3",
		storedLine("D", 1, 3, "{") + storedLine("D", 3, 3, "}"):         `@:1:1: the delivery "D" lacks part 2 of 3;`,
		storedLine("D", 2, 2e9, "x"):                                    "part 1 of 2000000000, and 1999999998 more",
		strings.Repeat(`{"json":`, 20) + "{}" + strings.Repeat("}", 20): "wrappers",
	} {
		found, faults := readAll(t, Reader{}, content+"\n"+formBody)
		if len(faults) != 1 || !strings.Contains(faults[0], cause) || len(found) != 1 || string(found[0].Bytes) != formBody {
			t.Errorf("%s: got %q and %d bodies, want one error with %q, and the form", content, faults, len(found), cause)
		}
	}
}

func FuzzNoFileGivesNothing(f *testing.F) {
	for _, seed := range []string{metaBody, metaValue, formBody, inString(metaBody), storedLine("D", 1, 2, "{"), "[{\"a\":1,/**/},]", "# x\n\"y\n{"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if found, faults := readAll(t, Reader{}, content); len(found)+len(faults) == 0 {
			t.Error("neither a body nor an error")
		}
	})
}
