package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// wantNowhere stops the bridge, and wants the secrets in neither its log, its metrics nor any record.
func (b *testBridge) wantNowhere(t *testing.T, secrets ...string) {
	t.Helper()
	for _, record := range b.allRecords(t) {
		wantNoMention(t, fmt.Sprintf("%s %s %s", record.Key, record.Headers, record.Value), secrets...)
	}
	page, err := b.Admin(t.Context(), "/metrics")
	must(t, err)
	wantNoMention(t, string(page), secrets...)
	b.stop(t)
	wantNoMention(t, b.Log(), secrets...)
}

func TestLogsAndMetricsHoldNothingPrivate(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"LOG_LEVEL": "debug", "ARCHIVE_RAW": "true"})
	for _, sample := range samples.All() {
		b.deliver(t, sample.Provider, sample.Body)
	}

	// A sender may put private text wherever it can put text, and errors like to quote what they met.
	const canary = "canary"
	for _, body := range [][]byte{
		[]byte(`{"canary":canary}`),
		[]byte(`{"object":"canary","entry":[]}`),
		[]byte(`{"canary":` + strings.Repeat(`{"canary":`, 100) + `1` + strings.Repeat(`}`, 101)),
		metaBody(messagesChange(`"canary"`, `{"id":"canary","type":"canary","timestamp":"canary","canary":{}}`)),
		metaBody(messagesChange(textItem("canary", strings.Repeat("canary ", 160_000)))),
		metaBody(fieldChange("canary_"+userPhone, `{"event":"canary"}`)),
	} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	body := sampleBody(t, schemas.ProviderMeta, "text")
	var presented []string
	for _, provider := range everyProvider {
		path := "/webhook/" + string(provider) + "?token=canary"
		wantUnauthorized(t, b.request(t, http.MethodPost, path, credentialWith(provider, canary, body), body))
		header := credentialOf(provider, body)
		wantAccepted(t, b.request(t, http.MethodPost, "/webhook/"+string(provider), header, body))
		for _, values := range header {
			presented = append(presented, values[0][len(values[0])-12:])
		}
	}
	wantRefused(t, b.request(t, http.MethodGet, "/webhook"+handshakeQuery("canary", "canary", "canary"), nil, nil), http.StatusForbidden, "handshake_refused")

	for _, letter := range b.records(t, "dead_letter") {
		wantNoMention(t, headersOf(letter)["detail"], canary)
	}
	page, err := b.Admin(t.Context(), "/metrics")
	must(t, err)
	wantMentions(t, string(page), "wabridge_events_total", "wabridge_dead_letters_total", "wabridge_requests_total")
	wantNoMention(t, string(page), append(presented, canary, userPhone, "wamid.", "Sample User")...)

	b.wantNowhere(t, append(presented, rig.AppSecret, rig.VerifyToken, enablexPassword, ycloudSecret)...)
	wantMentions(t, b.Log(), "invalid_json", "credential_wrong")
	wantNoMention(t, b.Log(), canary)
	for line := range strings.Lines(b.Log()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("a line of the log is not JSON: %s", line)
		}
	}
}

func TestEveryRefusalIsCountedButFewAreLogged(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	const refusals = 500
	began := time.Now()
	for range refusals {
		answer, err := rig.Post(t.Context(), b.URL("/webhook"), []byte("{}"), nil)
		must(t, err)
		wantRefused(t, answer, http.StatusUnauthorized, "credential_missing")
	}
	seconds := int(time.Since(began).Seconds()) + 1
	b.awaitMetric(t, `requests_total{outcome="credential_missing",provider="meta"}`, refusals)

	// The noise must not hide a refusal with another cause.
	body := textsBody("wamid.rotated")
	wantUnauthorized(t, b.request(t, http.MethodPost, "/webhook", metaSignature("a-newer-secret", body), body))
	b.awaitLog(t, "credential_wrong")
	if lines := strings.Count(b.Log(), "credential_missing"); lines == 0 || lines > 5*(seconds/10+2) {
		t.Errorf("%d refusals in %d s gave %d lines, want five in ten seconds", refusals, seconds, lines)
	}
}
