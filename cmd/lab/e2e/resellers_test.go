package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestTwilioGetsEmptyTwiMLAndNeverPlainText(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for _, body := range [][]byte{sampleBody(t, schemas.ProviderTwilio, "text"), sampleBody(t, schemas.ProviderTwilio, "status_read"), []byte("unreadable")} {
		answer := b.post(t, schemas.ProviderTwilio, body)
		wantAccepted(t, answer)
		wantEqual(t, "answer", []string{answer.Header.Get("Content-Type"), answer.Body}, []string{"text/xml", emptyTwiML})
	}

	// These never reach the handler.
	const start = "POST /webhook/twilio HTTP/1.1\r\nHost: wabridge\r\n"
	wantRefused(t, b.dialAndSend(t, start+"Cookie: "+strings.Repeat("c", 21<<10)+"\r\n\r\n").answer(t), http.StatusRequestHeaderFieldsTooLarge, "too_many_headers")
	wantRefused(t, b.dialAndSend(t, start+"Content-Length: many\r\n\r\n").answer(t), http.StatusBadRequest, "request_malformed")
	wantRefused(t, b.dialAndSend(t, start+"Transfer-Encoding: gzip\r\n\r\n").answer(t), http.StatusNotImplemented, "request_malformed")
}

func TestTwiliosSignatureIsOverThePublicURLWhichA401Logs(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	const path = "/webhook/twilio/shop?key=in-the-query"
	body := sampleBody(t, schemas.ProviderTwilio, "text")
	header := twilioSignature(twilioToken, b.URL(path), body)
	header.Set("X-Forwarded-Host", b.Address())
	wantRefused(t, b.request(t, http.MethodPost, path, header, body), http.StatusUnauthorized, "credential_wrong")
	b.awaitLog(t, "credential_wrong", publicURL+`/webhook/twilio/shop"`)
	b.wantNothingWritten(t)

	wantAccepted(t, b.request(t, http.MethodPost, path, twilioSignature(twilioToken, "https://hooks.example.com:443/wa"+path, body), body))
	b.mustRun(t, "send", "--provider", "twilio", "--sample", "text")
	wantEqual(t, "events", len(b.records(t, "messages")), 2)
	b.wantNowhere(t, "in-the-query", twilioToken)
}

func TestServeAndDoctorWarnOfTwilioWithoutTheSpool(t *testing.T) {
	t.Parallel()
	const warning = "Twilio does not retry"
	b := startBridge(t, nil)
	b.awaitLog(t, "warn", warning, "WABRIDGE_SPOOL_DIR")
	wantMentions(t, b.mustRun(t, "doctor").stdout, warning)

	for _, changes := range []rig.Settings{{"SPOOL_DIR": t.TempDir()}, {"TWILIO_AUTH_TOKEN": ""}} {
		other := startBridge(t, changes)
		wantNoMention(t, other.mustRun(t, "doctor").stdout, warning)
		wantNoMention(t, other.Log(), warning)
	}
}

func TestEveryProvidersWebhookWaitsInTheSpoolAndKeepsItsEndpointsNumber(t *testing.T) {
	t.Parallel()
	gone := newFakeBroker(t)
	gone.stop()
	settings := rig.Settings{"SPOOL_DIR": t.TempDir(), "SHUTDOWN_DRAIN": "1ms", "NUMBERS": sampleNumbers}
	before := newBridge(t, gone, settings)
	before.launch(t)
	for _, provider := range everyProvider {
		path, body := "/webhook/"+string(provider)+"/"+businessPhone, sampleBody(t, provider, "status_failed")
		wantAccepted(t, before.request(t, http.MethodPost, path, credentialAt(path, provider, secretOf[provider], body), body))
	}
	before.stop(t)

	after := newBridge(t, newBroker(t), settings)
	after.mustRun(t, "spool", "drain")
	var got []schemas.Provider
	for _, record := range after.records(t, "messages") {
		wantEqual(t, "key", string(record.Key), sampleKey)
		got = append(got, eventOf(t, record).Provider)
	}
	wantEqual(t, "providers", got, everyProvider)
}

func TestATokenInTheURLOpensItsRouteAndIsWrittenNowhere(t *testing.T) {
	t.Parallel()
	const token = "infobip+url/token="
	b := startBridge(t, rig.Settings{"INFOBIP_URL_TOKEN": token, "ARCHIVE_RAW": "true", "LOG_LEVEL": "debug"})
	for provider, secret := range map[schemas.Provider]string{schemas.ProviderInfobip: token, schemas.ProviderRelay: relayToken} {
		path := "/webhook/" + string(provider) + "?token=" + secret
		wantAccepted(t, b.request(t, http.MethodPost, path, nil, sampleBody(t, provider, "text")))
		wantAccepted(t, b.request(t, http.MethodPost, path, nil, []byte("not JSON")))
		refused := b.request(t, http.MethodPost, path+"x", nil, nil)
		wantRefused(t, refused, http.StatusUnauthorized, "credential_wrong")
		wantMentions(t, strings.Join(refused.Header.Values("WWW-Authenticate"), ", "), "Basic realm")
	}
	b.deliver(t, schemas.ProviderRelay, sampleBody(t, schemas.ProviderRelay, "partner_history"))
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/relay", basicAuth("anyone", relayToken), textsBody("wamid.basic")))
	b.wantMessages(t, "wamid.sample-text", "wamid.sample-text", "wamid.basic")
	wantEqual(t, "a partner's history", messageIDsOf(b.events(t, "history")), []string{"wamid.sample-past"})
	b.wantNowhere(t, token, relayToken)
}
