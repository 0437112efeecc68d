package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func handshakeQuery(mode, token, challenge string) string {
	return "?" + url.Values{"hub.mode": {mode}, "hub.verify_token": {token}, "hub.challenge": {challenge}}.Encode()
}

func TestHandshake(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"META_VERIFY_TOKEN": rig.VerifyToken + ",second-verify-token"})

	const challenge = "<script>1158201444</script>" // which a browser must not take for HTML
	for _, path := range []string{"/webhook", "/webhook/", "/webhook/meta", "/webhook/meta/", "/webhook/meta/shop-1"} {
		for _, token := range []string{rig.VerifyToken, "second-verify-token"} {
			answer := b.request(t, http.MethodGet, path+handshakeQuery("subscribe", token, challenge), nil, nil)
			if answer.Status != http.StatusOK || answer.Body != challenge {
				t.Errorf("%s with %s: got %d %s, want the challenge", path, token, answer.Status, answer.Body)
			}
			wantMentions(t, answer.Header.Get("Content-Type"), "text/plain")
			wantEqual(t, "X-Content-Type-Options", answer.Header.Get("X-Content-Type-Options"), "nosniff")
		}
	}

	for _, query := range []string{
		"",
		handshakeQuery("subscribe", "", challenge),
		handshakeQuery("subscribe", rig.VerifyToken+"x", challenge),
		handshakeQuery("subscribe", rig.AppSecret, challenge),
		handshakeQuery("subscribe", b.Settings["META_VERIFY_TOKEN"], challenge),
		handshakeQuery("unsubscribe", rig.VerifyToken, challenge),
	} {
		answer := b.request(t, http.MethodGet, "/webhook"+query, nil, nil)
		wantRefused(t, answer, http.StatusForbidden, "handshake_refused")
		wantNoMention(t, answer.Body, "1158201444")
	}
	b.wantNothingWritten(t)
}

func TestEndpointsAndTrailingSlashes(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	type route struct {
		Provider schemas.Provider
		Endpoint string
	}
	var want []route
	post := func(path string, r route) {
		body := sampleBody(t, r.Provider, "text")
		wantAccepted(t, b.request(t, http.MethodPost, path, credentialAt(path, r.Provider, secretOf[r.Provider], body), body))
		want = append(want, r)
	}
	post("/webhook", route{schemas.ProviderMeta, ""})
	post("/webhook/", route{schemas.ProviderMeta, ""})
	longest := strings.Repeat("x", 64)
	for _, provider := range everyProvider {
		base := "/webhook/" + string(provider)
		post(base, route{provider, ""})
		post(base+"/", route{provider, ""})
		post(base+"/Shop_1.eu-west", route{provider, "Shop_1.eu-west"})
		post(base+"/"+longest+"/?unused=1", route{provider, longest})
	}

	var got []route
	for _, record := range b.records(t, "messages") {
		event := eventOf(t, record)
		got = append(got, route{event.Provider, event.Endpoint})
	}
	wantEqual(t, "the events' routes", got, want)
}

func TestContentTypeAndFramingDoNotMatter(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	ids := numberedIDs("framing", 4)
	for i, contentType := range []string{"text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"} {
		body := textsBody(ids[i])
		header := credentialOf(schemas.ProviderMeta, body)
		header.Set("Content-Type", contentType)
		wantAccepted(t, b.request(t, http.MethodPost, "/webhook", header, body))
	}

	body := textsBody(ids[3])
	w := b.dial(t)
	w.send(t, postHead(credentialOf(schemas.ProviderMeta, body), "Transfer-Encoding: chunked")+chunkOf(body[:50])+chunkOf(body[50:])+chunkOf(nil))
	wantAccepted(t, w.answer(t))
	b.wantMessages(t, ids...)
}

func TestOtherRoutesAndMethodsAreRefused(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true", "PPROF": "true"})
	body := textsBody("wamid.astray")
	signed := credentialOf(schemas.ProviderMeta, body)

	for _, path := range []string{
		"/", "/webhooks", "/webhook/vonage", "/webhook/META", "//webhook", "/x/../webhook", "/webhook/meta//",
		"/webhook/meta/a/b", "/webhook/meta/a%2Fb", "/webhook/meta/a%20b", "/webhook/meta/caf%C3%A9", "/webhook/meta/" + strings.Repeat("x", 65),
	} {
		t.Run("POST "+path, func(t *testing.T) {
			wantRefused(t, b.request(t, http.MethodPost, path, signed, body), http.StatusNotFound, "not_found")
		})
	}
	for _, path := range []string{"/healthz", "/readyz", "/metrics", "/debug/pprof/"} {
		t.Run("only the admin listener has "+path, func(t *testing.T) {
			_, err := b.Admin(t.Context(), path)
			must(t, err)
			wantRefused(t, b.request(t, http.MethodGet, path, nil, nil), http.StatusNotFound, "not_found")
		})
	}
	for _, line := range []string{"PUT /webhook", "DELETE /webhook/meta", "GET /webhook/enablex", "GET /webhook/ycloud", "GET /webhook/relay/shop"} {
		t.Run(line, func(t *testing.T) {
			method, path, _ := strings.Cut(line, " ")
			answer := b.request(t, method, path, signed, body)
			wantRefused(t, answer, http.StatusMethodNotAllowed, "method_not_allowed")
			wantMentions(t, answer.Header.Get("Allow"), http.MethodPost)
		})
	}

	answer, err := roundTrip(t, plainTransport, http.MethodPost, "http://"+b.Settings["ADMIN_LISTEN"]+"/webhook", signed, body)
	must(t, err)
	wantEqual(t, "the admin listener's answer to a webhook", answer.Status, http.StatusNotFound)
	b.wantNothingWritten(t)
}

func TestAProviderWithNoCredentialIsOff(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{
		"META_APP_SECRET": "", "META_VERIFY_TOKEN": "", "ENABLEX_USERNAME": "", "ENABLEX_PASSWORD": "", "YCLOUD_SECRET": "",
	})
	for _, provider := range []schemas.Provider{schemas.ProviderMeta, schemas.ProviderEnableX, schemas.ProviderYCloud} {
		body := sampleBody(t, provider, "text")
		for _, header := range []http.Header{nil, credentialOf(provider, body), credentialWith(provider, "", body)} {
			wantRefused(t, b.request(t, http.MethodPost, "/webhook/"+string(provider), header, body), http.StatusNotFound, "provider_off")
		}
	}
	wantRefused(t, b.request(t, http.MethodGet, "/webhook"+handshakeQuery("subscribe", "", "1"), nil, nil), http.StatusNotFound, "provider_off")
	b.wantNothingWritten(t)

	b.deliver(t, schemas.ProviderRelay, textsBody("wamid.relayed"))
	b.wantMessages(t, "wamid.relayed")
	if _, err := b.Admin(t.Context(), "/debug/pprof/"); err == nil {
		t.Error("the profiler is served without WABRIDGE_PPROF")
	}
}
