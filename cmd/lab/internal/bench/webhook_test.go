package bench

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// bodyOf checks the request as a server would.
func bodyOf(t *testing.T, wire []byte) []byte {
	t.Helper()
	request, err := http.ReadRequest(bufio.NewReader(bytes.NewReader(wire)))
	if err != nil {
		t.Fatal(err)
	}
	body, err := io.ReadAll(request.Body)
	if err != nil || !json.Valid(body) || request.Header.Get("X-Hub-Signature-256") != rig.Sign(rig.AppSecret, body) {
		t.Fatalf("not signed JSON (%v): %.900s", err, wire)
	}
	return body
}

func TestBodiesHaveTheSizesThatTheScenariosClaim(t *testing.T) {
	tests := map[string]struct {
		load        load
		least, most int
	}{
		"a status": {load{shape: statuses, items: 1, keys: 1}, 570, 570},
		"messages": {load{shape: messages, items: 15_000, keys: 1}, 3_000_000, 3_001_000},
		"contacts": {load{shape: messagesWithContacts, items: 15_000, keys: 1}, 3_000_000, 3_001_000},
	}
	for name, test := range tests {
		if size := len(bodyOf(t, newTemplate(test.load).stamper().stamp(1))); size < test.least || size > test.most {
			t.Errorf("%s: %d bytes", name, size)
		}
	}
}

func TestEachRequestHasItsSerialAndKey(t *testing.T) {
	s := newTemplate(load{shape: statuses, items: 2, keys: 1000}).stamper()
	for serial, key := range map[int64]string{7: `"200000000000007"`, 123_456: `"200000000000456"`} {
		body := bodyOf(t, s.stamp(serial))
		got, index, ok := identify(body[bytes.LastIndex(body, []byte(`"`+idPrefix)):])
		if !ok || got != serial || index != 1 || !bytes.Contains(body, []byte(key)) {
			t.Errorf("serial %d became %d, item %d: %s", serial, got, index, body)
		}
	}
}
