package bodies

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

// transcript has a line for each body, warning and error that reading the files gives.
func transcript(t *testing.T, r Reader, names ...string) (lines []string) {
	t.Helper()
	for body, err := range r.Read(t.Context(), names) {
		if err != nil {
			lines = append(lines, "error "+err.Error())
			continue
		}
		for _, warning := range body.Warnings {
			lines = append(lines, "warning "+warning)
		}
		lines = append(lines, body.Place+" "+strings.Join(strings.Fields(string(body.Bytes)), ""))
	}
	return lines
}

func TestEveryWayToSaveBodies(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("{\"a\":\"é\"}\r\n{\"b\":2}\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		content string
		want    []string
	}{
		"JSON lines":     {"{\"a\":1}\n\n{\"b\":2}\n", []string{`@:1 {"a":1}`, `@:3 {"b":2}`}},
		"pretty-printed": {"{\r\n  \"a\": 1\r\n}\r\n{\r\n  \"b\": 2\r\n}", []string{`@:1 {"a":1}`, `@:4 {"b":2}`}},
		"an array":       {"[\n{\"a\":1},\n7,\n{\"b\":2}\n]", []string{`@:2 {"a":1}`, "error @:3:1: expected a JSON object", `@:4 {"b":2}`}},
		"UTF-16":         {utf16, []string{`@:1 {"a":"é"}`, `@:2 {"b":2}`}},
		"joined files":   {"\ufeff{\"a\":1}\n\ufeff{\"b\":2}", []string{`@:1 {"a":1}`, `@:2 {"b":2}`}},
		"blank":          {" \r\n", []string{"error @: it is empty"}},
		"an empty array": {"[ ]", []string{"error @:1:1: the array is empty"}},
		"a cut line":     {"{\"a\":1\n{\"b\":2}\n", []string{"error @:1:7: the body is cut short", `@:2 {"b":2}`}},
		"a curly quote": {
			"{\n  \"é\": “x”\n}\n{\n  \"b\": 2\n}",
			[]string{"error @:2:8: invalid character '“' (U+201C) outside a string", `@:4 {"b":2}`},
		},
		"a title": {"Captured\n{\"a\":1}", []string{"error @:1:1: invalid character 'C' looking for beginning of value", `@:2 {"a":1}`}},
		"a log":   {"1 {\"a\":1}\n2 {\"b\":2}", []string{"error @:1:1: expected a JSON object", "error @:2:1: expected a JSON object"}},
		"an event": {
			`{"schema_version":1,"id":"a","provider":"meta","field":"messages","kind":"message","type":"text","received_at":"2026-01-01T00:00:00Z","data":{}}`,
			[]string{"error @:1:1: this is an event, not a webhook body; to publish events again, use 'wabridge replay'"},
		},
		"a code page": {
			"{\"a\":\"\xe9\"}",
			[]string{"warning @:1:7: byte 0xE9 is not UTF-8 and becomes U+FFFD; save the file as UTF-8", "@:1 {\"a\":\"\xe9\"}"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := transcript(t, Reader{Stdin: strings.NewReader(c.content)}, Stdin)
			for i := range got {
				got[i] = strings.ReplaceAll(got[i], "standard input", "@")
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("(-want +got)\n%s", diff)
			}
		})
	}
}

func TestAFileThatCannotBeOpenedDoesNotStopTheRest(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("good.json", []byte(`{"a":1}`), 0o600); err != nil {
		t.Fatal(err)
	}
	want := []string{`error "gone\x1b.json": no such file or directory`, "error .: is a directory", `good.json:1 {"a":1}`}
	if diff := cmp.Diff(want, transcript(t, Reader{}, "gone\x1b.json", ".", "good.json")); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestRawKeepsEveryByte(t *testing.T) {
	const content = "\ufeffnot\xffJSON"
	got := transcript(t, Reader{Stdin: strings.NewReader(content), Raw: true}, Stdin)
	if diff := cmp.Diff([]string{"standard input " + content}, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}
