package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// eventHandler is a developer's handler. It gives its answers in turn, and then 204.
type eventHandler struct {
	mu       sync.Mutex
	answers  []int
	requests []*http.Request
	bodies   []string
}

func (h *eventHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // the tests compare it
	h.mu.Lock()
	defer h.mu.Unlock()
	status := http.StatusNoContent
	if len(h.requests) < len(h.answers) {
		status = h.answers[len(h.requests)]
	}
	h.requests, h.bodies = append(h.requests, r), append(h.bodies, string(body)+"\n")
	w.WriteHeader(status)
}

func (h *eventHandler) messageIDs(t *testing.T) []string {
	t.Helper()
	h.mu.Lock()
	defer h.mu.Unlock()
	return messageIDsOf(eventsIn(t, strings.Join(h.bodies, "")))
}

func TestTailForwardsCloudEventsInOrder(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.1", "wamid.2", "wamid.3", "wamid.4"))
	b.deliver(t, schemas.ProviderMeta, []byte("no event"))
	handler := &eventHandler{answers: []int{503, 200, 400, 500}}
	server := httptest.NewServer(handler)
	url := strings.Replace(server.URL, "//", "//me:hush@", 1) + "/events?token=hush"

	got := b.run(t, "tail", "--from-beginning", "--exit-at-end", "--forward-to", url)
	server.Close()
	wantStatus(t, got, 1)
	wantEqual(t, "events", handler.messageIDs(t), []string{"wamid.1", "wamid.1", "wamid.2", "wamid.3", "wamid.4"})
	for _, answer := range []string{"200 OK", "400 Bad Request", "500 Internal Server Error", "204 No Content"} {
		wantEqual(t, answer, len(linesStarting(got.stdout, answer)), 1)
	}
	wantMentions(t, got.stdout, "dead_letter")
	wantMentions(t, got.stderr, server.URL+"/events is down (503", "did not take 2 events")
	wantNoMention(t, got.String()+b.run(t, "replay", "messages", "--to", url).String(), "hush")

	record, request := b.records(t, "messages")[0], handler.requests[0]
	wantEqual(t, "body", handler.bodies[0], string(record.Value)+"\n")
	for name, value := range headersOf(record) {
		wantEqual(t, name, request.Header.Get(strings.Replace(name, "_", "-", 1)), value)
	}
	_, password, _ := request.BasicAuth()
	wantEqual(t, "request", []string{request.Method, request.RequestURI, password}, []string{"POST", "/events?token=hush", "hush"})
}

func TestTailWaitsForAHandlerThatIsDown(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	address := rig.FreeAddress()
	cmd := exec.Command(binary, "tail", "messages", "--forward-to", address+"/?token=hush")
	cmd.Env = b.Settings.Environ()
	tail, err := rig.StartProcess(cmd, filepath.Join(t.TempDir(), "tail.log"))
	must(t, err)
	t.Cleanup(tail.Kill)
	awaitOutput := func(words string, times int) {
		must(t, tail.Until(patient(t), func() error {
			if strings.Count(tail.Log(), words) < times {
				return fmt.Errorf("want %q %d times", words, times)
			}
			return nil
		}))
	}
	awaitOutput("Waiting for new records", 1)
	ids := numberedIDs("forward", 20)
	b.deliver(t, schemas.ProviderMeta, textsBody(ids...))
	awaitOutput("connection refused", 1)

	listener, err := net.Listen("tcp", address)
	must(t, err)
	handler := &eventHandler{}
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: handler}}
	server.Start()
	awaitOutput("204 No Content", len(ids))
	server.Close()
	wantEqual(t, "events", handler.messageIDs(t), ids)

	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.waiting"))
	awaitOutput("connection refused", 2)
	must(t, tail.Signal(os.Interrupt))
	must(t, tail.Wait(patient(t)))
	wantMentions(t, tail.Log(), "Forwarded 20 events")
	wantNoMention(t, tail.Log(), "hush")
	wantNoCrash(t, tail.Log())
}
