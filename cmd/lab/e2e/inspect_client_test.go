package e2e

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// testPage asks the inspector what its page would.
type testPage struct {
	*rig.Process
	address string
}

// inspect runs `wabridge inspect` with the bridge's settings, on loopback or on every address.
// The test fails if its log shows a crash, or anything private.
func (b *testBridge) inspect(t *testing.T, host string, args ...string) testPage {
	t.Helper()
	address := rig.FreeAddress()
	cmd := exec.Command(binary, append([]string{"inspect", "--listen", strings.Replace(address, "127.0.0.1", host, 1)}, args...)...)
	cmd.Env = b.Settings.Environ()
	process, err := rig.StartProcess(cmd, filepath.Join(t.TempDir(), "inspect.log"))
	must(t, err)
	t.Cleanup(func() {
		process.Kill()
		wantNoCrash(t, process.Log())
		wantNoMention(t, process.Log(), private...)
	})
	must(t, process.Until(patient(t), func() error {
		_, err := roundTrip(t, plainTransport, http.MethodGet, "http://"+address, nil, nil)
		return err
	}))
	return testPage{process, address}
}

// adminPage is where dev has the page.
func (b *testBridge) adminPage() testPage { return testPage{b.Process, b.Settings["ADMIN_LISTEN"]} }

func (p testPage) open(t *testing.T, method, path string, header http.Header) *http.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(patient(t), method, "http://"+p.address+path, nil)
	must(t, err)
	if header != nil {
		request.Header, request.Host = header, header.Get("Host")
	}
	response, err := plainTransport.RoundTrip(request)
	must(t, err)
	return response
}

func (p testPage) ask(t *testing.T, method, path string, header http.Header) rig.Answer {
	t.Helper()
	response := p.open(t, method, path, header)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return rig.Answer{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

func (p testPage) get(t *testing.T, path string) rig.Answer {
	t.Helper()
	return p.ask(t, http.MethodGet, path, nil)
}

func pageData[T any](t *testing.T, p testPage, path string) (data T) {
	t.Helper()
	answer := p.get(t, path)
	if answer.Status != http.StatusOK {
		t.Fatalf("%s: %d %s", path, answer.Status, answer.Body)
	}
	must(t, json.Unmarshal([]byte(answer.Body), &data))
	return data
}

type pageRow struct {
	At, Form, ID, Provider, Field, Type, Error, Reason, Text string
	MessageID                                                string `json:"message_id"`
	Time                                                     time.Time
}

// pageEvent has the members of every server-sent event.
type pageEvent struct {
	name, Message                 string
	Rows                          []pageRow
	Skipped, Matches, Read, Total int
	HasTopics                     bool `json:"has_topics"`
}

func (e pageEvent) messageIDs() (ids []string) {
	for _, row := range e.Rows {
		ids = append(ids, row.MessageID)
	}
	return ids
}

// stream gives a function that waits for the next event, other than those that only keep the connection alive.
func (p testPage) stream(t *testing.T, path string, header http.Header) (next func() pageEvent) {
	t.Helper()
	response := p.open(t, http.MethodGet, path, header)
	t.Cleanup(func() { response.Body.Close() })
	wantEqual(t, "the content type", response.Header.Get("Content-Type"), "text/event-stream")
	lines := bufio.NewReader(response.Body)
	return func() (event pageEvent) {
		t.Helper()
		for {
			line, err := lines.ReadString('\n')
			must(t, err)
			switch key, value, _ := strings.Cut(strings.TrimSpace(line), ": "); {
			case key == "event":
				event = pageEvent{name: value}
			case key == "data":
				must(t, json.Unmarshal([]byte(value), &event))
			case event.name != "rows" || len(event.Rows) > 0:
				return event
			}
		}
	}
}

// stored is what the live view of a field opens with.
func (p testPage) stored(t *testing.T, field string) pageEvent {
	t.Helper()
	event := p.stream(t, "/api/live?field="+field, nil)()
	wantEqual(t, "the first event, with the message "+event.Message, event.name, "stored")
	return event
}

// search gives the last event, and how many came before it to tell of progress.
func (p testPage) search(t *testing.T, query string) (last pageEvent, steps int) {
	t.Helper()
	next := p.stream(t, "/api/search", http.Header{"Wabridge-Query": {query}})
	for last = next(); last.name == "progress"; last = next() {
		steps++
	}
	return last, steps
}
