package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// paddedTo is a text message, with spaces after it to make that many bytes.
func paddedTo(length int, id string) []byte {
	body := textsBody(id)
	return append(body, bytes.Repeat([]byte(" "), length-len(body))...)
}

// wrongSignature has the right form, so the bridge has to read the body to refuse it.
func wrongSignature() http.Header { return metaSignature("a-guess", nil) }

func TestABodyOverTheLimitIsRefused(t *testing.T) {
	t.Parallel()
	const limit = 64 << 10
	b := startBridge(t, rig.Settings{"MAX_BODY_BYTES": "64KiB", "ARCHIVE_RAW": "true"})
	over := paddedTo(limit+1, "wamid.over")
	for _, provider := range everyProvider {
		wantRefused(t, b.post(t, provider, over), http.StatusRequestEntityTooLarge, "body_too_large")
	}

	chunked := b.dial(t)
	chunked.send(t, postHead(credentialOf(schemas.ProviderMeta, over), "Transfer-Encoding: chunked")+chunkOf(over)+chunkOf(nil))
	wantRefused(t, chunked.answer(t), http.StatusRequestEntityTooLarge, "body_too_large")

	announced := b.dial(t)
	announced.send(t, postHead(wrongSignature(), contentLength(1<<30)))
	wantRefused(t, announced.answer(t), http.StatusRequestEntityTooLarge, "body_too_large")
	b.wantNothingWritten(t)

	b.deliver(t, schemas.ProviderMeta, paddedTo(limit, "wamid.at-the-limit"))
	b.wantMessages(t, "wamid.at-the-limit")
}

// A proxy such as nginx closes each connection after one request, and turns a reset into a 502.
func TestASenderThatWillCloseItsConnectionGetsTheRefusal(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	body := paddedTo(200<<10, "wamid.unsigned")
	for range 100 {
		wantRefused(t, b.request(t, http.MethodPost, "/webhook", nil, body), http.StatusUnauthorized, "credential_missing")
	}
}

func (b *testBridge) dialAndSend(t *testing.T, text string) wire {
	t.Helper()
	w := b.dial(t)
	w.send(t, text)
	return w
}

// halfARequest is signed, and stops in the middle of its body.
func halfARequest() string {
	body := textsBody("wamid.unfinished")
	return postHead(credentialOf(schemas.ProviderMeta, body), contentLength(len(body))) + string(body[:100])
}

func TestRequestsThatAreBroken(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	body := textsBody("wamid.broken")
	signed := credentialOf(schemas.ProviderMeta, body)

	cutShort := b.dialAndSend(t, halfARequest())
	must(t, cutShort.CloseWrite())
	wantRefused(t, cutShort.answer(t), http.StatusBadRequest, "body_unreadable")
	badChunk := b.dialAndSend(t, postHead(signed, "Transfer-Encoding: chunked")+"not a length\r\n")
	wantRefused(t, badChunk.answer(t), http.StatusBadRequest, "body_unreadable")
	longHead := b.dialAndSend(t, postHead(signed, "Cookie: "+strings.Repeat("x", 32<<10), contentLength(len(body)))+string(body))
	wantEqual(t, "the answer to 32 KiB of headers", longHead.answer(t).Status, http.StatusRequestHeaderFieldsTooLarge)
	// With no credential, the answer comes before the body is asked for.
	asking := b.dialAndSend(t, postHead(nil, contentLength(1<<20), "Expect: 100-continue"))
	wantRefused(t, asking.answer(t), http.StatusUnauthorized, "credential_missing")
	b.awaitMetric(t, "inflight_bytes", 0)
	b.wantNothingWritten(t)
}

func TestRequestsThatAreTooSlow(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"READ_HEADER_TIMEOUT": "2s", "READ_TIMEOUT": "3s", "ARCHIVE_RAW": "true"})
	silent, slowHead, slowBody := b.dial(t), b.dialAndSend(t, "POST /webhook HTTP/1.1\r\n"), b.dialAndSend(t, halfARequest())
	silent.wantHangUp(t)
	slowHead.wantHangUp(t)
	wantRefused(t, slowBody.answer(t), http.StatusRequestTimeout, "body_timeout")
	b.awaitMetric(t, "inflight_bytes", 0)
	b.wantNothingWritten(t)
}

func TestUnsignedBodiesNeitherFillMemoryNorStarveSignedOnes(t *testing.T) {
	t.Parallel()
	const size, budget = 60 << 10, 512 << 10
	b := startBridge(t, rig.Settings{"MAX_BODY_BYTES": "64KiB", "MAX_INFLIGHT_BYTES": "512KiB", "READ_TIMEOUT": "5m"})
	ids := numberedIDs("among-strangers", 4)
	var strangers []wire
	for _, id := range ids {
		// Each round brings more than the budget holds, and no body is ever finished.
		for range 10 {
			w := b.beginPost(t, wrongSignature(), size)
			w.send(t, strings.Repeat(" ", size-1))
			strangers = append(strangers, w)
		}
		b.deliver(t, schemas.ProviderMeta, paddedTo(size, id))
		eventually(t, func() error {
			if held := b.metric(t, "inflight_bytes"); held < size || held > budget {
				return fmt.Errorf("%v bytes are in flight, want a body or more, and at most %d", held, budget)
			}
			return nil
		})
	}
	wantRefused(t, strangers[0].answer(t), http.StatusServiceUnavailable, "overloaded")
	for _, w := range strangers {
		w.Close()
	}
	b.awaitMetric(t, "inflight_bytes", 0)
	b.wantMessages(t, ids...)
}

// postOn posts a signed text on a connection that stays open.
func postOn(t *testing.T, w wire, id string) {
	t.Helper()
	body := textsBody(id)
	w.send(t, postHead(credentialOf(schemas.ProviderMeta, body), contentLength(len(body)))+string(body))
	wantAccepted(t, w.answer(t))
}

func TestIdleStrangersDoNotUseUpTheConnections(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"MAX_CONNECTIONS": "8", "READ_HEADER_TIMEOUT": "5m", "READ_TIMEOUT": "5m"})
	provider := b.dial(t)
	postOn(t, provider, "wamid.before")
	var strangers []wire
	for range 32 {
		strangers = append(strangers, b.dial(t))
	}
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.new-connection"))
	postOn(t, provider, "wamid.old-connection")
	for _, w := range strangers[:32-8] {
		w.wantHangUp(t)
	}
	b.wantMessages(t, "wamid.before", "wamid.new-connection", "wamid.old-connection")
}

func TestIdleConnectionsOfProvidersMakeWayForNewOnes(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"MAX_CONNECTIONS": "8", "READ_HEADER_TIMEOUT": "5m", "READ_TIMEOUT": "5m"})
	ids := numberedIDs("own-connection", 12)
	for _, id := range ids[:8] {
		postOn(t, b.dial(t), id)
	}
	newcomers := []wire{b.dial(t), b.dial(t), b.dial(t), b.dial(t)}
	for i, w := range slices.Backward(newcomers) {
		postOn(t, w, ids[11-i])
	}
	b.wantMessages(t, ids...)
}

func TestTooMuchWaitingForKafkaIsRefusedBeforeTheTimeout(t *testing.T) {
	t.Parallel()
	const size = 60 << 10
	kafka, proxy := newProxiedBroker(t)
	b := newBridge(t, kafka, rig.Settings{"MAX_BODY_BYTES": "64KiB", "MAX_INFLIGHT_BYTES": "256KiB", "ACK_TIMEOUT": "12s"})
	b.start(t)
	proxy.Silence()
	first := paddedTo(size, "wamid.waiting")
	waiting := b.beginPost(t, credentialOf(schemas.ProviderMeta, first), size)
	waiting.send(t, string(first))
	eventually(t, func() error {
		if held := b.metric(t, "inflight_bytes"); held < size {
			return fmt.Errorf("only %v bytes are in flight", held)
		}
		return nil
	})
	wantRefused(t, b.post(t, schemas.ProviderMeta, paddedTo(size, "wamid.excess")), http.StatusServiceUnavailable, "overloaded")

	proxy.Resume()
	wantAccepted(t, waiting.answer(t))
	b.deliver(t, schemas.ProviderMeta, paddedTo(size, "wamid.later"))
	wantEqual(t, "first arrivals", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.waiting", "wamid.later"})
}

func TestTooManyHeaderLinesAreRefusedAtOnce(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"READ_HEADER_TIMEOUT": "5m"})
	// A body's lines are not counted, also when they come with the headers of a later request.
	body := append(textsBody("wamid.many-lines"), strings.Repeat("\n", 500)...)
	with := func(lines int) string {
		return postHead(credentialOf(schemas.ProviderMeta, body), headerLines(lines-3, 0)+contentLength(len(body))) + string(body)
	}
	w := b.dialAndSend(t, with(200)+with(200))
	wantAccepted(t, w.answer(t))
	wantAccepted(t, w.answer(t))
	w.send(t, with(201))
	wantRefused(t, w.answer(t), http.StatusRequestHeaderFieldsTooLarge, "too_many_headers")
	w.wantHangUp(t)
	b.dialAndSend(t, "POST /webhook HTTP/1.1\r\n"+headerLines(201, 0)).wantHangUp(t)
}

// net/http reads the last byte of its buffer alone, as it does when it only watches for a hang-up.
func TestAHeaderLineAsLongAsTheBufferIsRead(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	w, body := b.dial(t), textsBody("wamid.long-line")
	for length := 4000; length < 4200; length++ {
		head := postHead(credentialOf(schemas.ProviderMeta, body), "Cookie: "+strings.Repeat("c", length), contentLength(len(body)))
		cut := strings.Index(head, "Cookie") + min(4095, length)
		w.send(t, head[:cut])
		w.send(t, head[cut:]+string(body))
		wantAccepted(t, w.answer(t))
	}
}

func TestStrangersDoNotDropABodyOnAProvenConnection(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"READ_TIMEOUT": "5m"})
	provider := b.dial(t)
	postOn(t, provider, "wamid.proof")
	body := paddedTo(3<<20, "wamid.half-sent")
	provider.send(t, postHead(credentialOf(schemas.ProviderMeta, body), contentLength(len(body)))+string(body[:len(body)-1]))

	strangers := make([]wire, 48)
	for i := range strangers {
		strangers[i] = b.beginPost(t, wrongSignature(), 4<<20)
		_, _ = strangers[i].Write(make([]byte, 1<<20)) // it may be dropped meanwhile
	}
	eventually(t, func() error {
		if dropped := b.metric(t, `requests_total{outcome="overloaded",provider="meta"}`); dropped < 32 {
			return fmt.Errorf("only %v were dropped", dropped)
		}
		return nil
	})
	provider.send(t, " ")
	wantAccepted(t, provider.answer(t))
}
