package e2e

import (
	"errors"
	"net"
	"net/http"
	"syscall"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func (b *testBridge) awaitNotListening(t *testing.T) {
	t.Helper()
	eventually(t, func() error {
		conn, err := net.Dial("tcp", b.Address())
		if err == nil {
			conn.Close()
			return errors.New("the bridge still listens")
		}
		return nil
	})
}

func TestSIGTERMTurnsUnreadyButKeepsServingForTheDelay(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"SHUTDOWN_DELAY": "5m"})
	must(t, b.Signal(syscall.SIGTERM))
	b.awaitUnready(t)
	wantRefused(t, b.request(t, http.MethodGet, "/", nil, nil), http.StatusServiceUnavailable, "not_ready")
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.late"))
	b.wantMessages(t, "wamid.late")
	_, err := b.Admin(t.Context(), "/healthz")
	must(t, err)

	// A second signal does not wait.
	must(t, b.Signal(syscall.SIGTERM))
	if ctx := patient(t); b.Wait(ctx) != nil && ctx.Err() != nil {
		t.Error("a second SIGTERM did not end the bridge")
	}
}

func TestSIGTERMFinishesTheRequestsInFlight(t *testing.T) {
	t.Parallel()
	kafka, proxy := newProxiedBroker(t)
	b := newBridge(t, kafka, rig.Settings{"SHUTDOWN_DELAY": "100ms", "SHUTDOWN_DRAIN": "1m"})
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.first"))
	b.dial(t) // a connection that never speaks must not hold the exit up for good

	proxy.Silence()
	unacknowledged, unread := textsBody("wamid.unacknowledged"), textsBody("wamid.unread")
	awaitingKafka := b.beginPost(t, credentialOf(schemas.ProviderMeta, unacknowledged), len(unacknowledged))
	awaitingKafka.send(t, string(unacknowledged))
	awaitingBody := b.beginPost(t, credentialOf(schemas.ProviderMeta, unread), len(unread))

	must(t, b.Signal(syscall.SIGTERM))
	b.awaitNotListening(t)
	proxy.Resume()
	wantAccepted(t, awaitingKafka.answer(t))
	awaitingBody.send(t, string(unread))
	wantAccepted(t, awaitingBody.answer(t))
	must(t, b.Wait(patient(t)))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.first", "wamid.unacknowledged", "wamid.unread"})
}

func TestSIGTERMEndsTheBridgeWhileKafkaIsSilent(t *testing.T) {
	t.Parallel()
	kafka, proxy := newProxiedBroker(t)
	b := newBridge(t, kafka, impatient)
	b.start(t)
	b.deliverAtLast(t, textsBody("wamid.first"))
	proxy.Silence()
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.stuck")), http.StatusServiceUnavailable, "not_durable")
	b.stop(t)
}
