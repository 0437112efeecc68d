package e2e

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestTheRootTellsReadinessAndNothingElse(t *testing.T) {
	t.Parallel()
	k := newFakeBroker(t)
	b := newBridge(t, k, rig.Settings{"META_ALLOW_CIDRS": "192.0.2.0/24"})
	b.start(t)
	wantAccepted(t, b.request(t, http.MethodGet, "/", nil, nil))
	wantAccepted(t, b.request(t, http.MethodHead, "/", nil, nil))

	k.stop()
	b.awaitUnready(t)
	wantEqual(t, "message", wantRefused(t, b.request(t, http.MethodGet, "/", nil, nil), http.StatusServiceUnavailable, "not_ready"), "the bridge is not ready")
	wantEqual(t, "status", b.request(t, http.MethodHead, "/", nil, nil).Status, http.StatusServiceUnavailable)
	wantNoMention(t, b.Log(), "refused: ")
}

func TestEveryRouteAnswersUnderTheBasePathToo(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"BASE_PATH": "wa/"})
	for _, base := range []string{"", "/wa"} {
		wantAccepted(t, b.request(t, http.MethodGet, base+"/", nil, nil))
		wantEqual(t, "challenge", b.request(t, http.MethodGet, base+"/webhook"+handshakeQuery("subscribe", rig.VerifyToken, "7"), nil, nil).Body, "7")
		for _, provider := range everyProvider {
			// The public URL ends with the base path, whether or not a proxy strips that.
			path, body := "/webhook/"+string(provider)+"/shop", sampleBody(t, provider, "text")
			wantAccepted(t, b.request(t, http.MethodPost, base+path, credentialAt(path, provider, secretOf[provider], body), body))
		}
	}
	wantAccepted(t, b.request(t, http.MethodGet, "/wa", nil, nil))
	for _, path := range []string{"/wait/webhook", "/wa/wa/webhook", "/wa/metrics"} {
		wantRefused(t, b.request(t, http.MethodGet, path, nil, nil), http.StatusNotFound, "not_found")
	}
	wantEqual(t, "events", len(b.records(t, "messages")), 2*len(everyProvider))
}

func TestA404TellsAWrongPathFromAProbeWithoutQuotingIt(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for path, cause := range map[string]string{
		"/healthz": "admin listener", "/canary/webhook": "WABRIDGE_BASE_PATH", "//webhook": "double slash", "/": "proxy strips", "/webhook/canary": "names no provider",
	} {
		answer := b.request(t, http.MethodPost, path, nil, nil)
		wantMentions(t, wantRefused(t, answer, http.StatusNotFound, "not_found"), cause)
		wantNoMention(t, answer.Body, `\u`)
		b.awaitLog(t, "not_found", cause)
	}
	wantNoMention(t, b.Log(), "canary")
}

func TestGzipIsNamedAndItsDeadLetterCanBeSentAgain(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	body, packed := textsBody("wamid.packed"), new(bytes.Buffer)
	packer := gzip.NewWriter(packed)
	_, err := packer.Write(body)
	must(t, err)
	must(t, packer.Close())
	signedBefore := b.request(t, http.MethodPost, "/webhook", credentialOf(schemas.ProviderMeta, body), packed.Bytes())
	wantMentions(t, wantRefused(t, signedBefore, http.StatusUnauthorized, "credential_wrong"), "gzip")

	b.deliver(t, schemas.ProviderRelay, packed.Bytes())
	letter := b.records(t, "dead_letter")[0]
	wantMentions(t, headersOf(letter)["detail"], "gzip")
	wantStatus(t, pipeInto(t, b.mustRun(t, "find", string(letter.Key), "--json").stdout, b.Settings, "send"), 0)
	b.wantMessages(t, "wamid.packed")
}
