package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func wantUnauthorized(t *testing.T, answer rig.Answer) {
	t.Helper()
	if answer.Status != http.StatusUnauthorized {
		t.Errorf("want a 401, got %d %s", answer.Status, answer.Body)
	}
}

func TestEverySecretOfAListIsAccepted(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{
		"META_APP_SECRET":    "first-secret, second-secret",
		"RELAY_TOKEN":        "first-secret,second-secret",
		"YCLOUD_SECRET":      "",
		"YCLOUD_SECRET_FILE": fixture.NewFile(t, "\ufefffirst-secret\r\n\r\nsecond-secret\r\n"),
	})
	for _, provider := range []schemas.Provider{schemas.ProviderMeta, schemas.ProviderYCloud, schemas.ProviderRelay} {
		body := sampleBody(t, provider, "text")
		post := func(secret string) rig.Answer {
			return b.request(t, http.MethodPost, "/webhook/"+string(provider), credentialWith(provider, secret, body), body)
		}
		wantAccepted(t, post("first-secret"))
		wantAccepted(t, post("second-secret"))
		wantUnauthorized(t, post("first-secret,second-secret"))
		wantUnauthorized(t, post(""))
	}
	wantEqual(t, "events", len(b.records(t, "messages")), 6)
}

func TestTheAnswerAndTheLogSayWhatIsWrongWithACredential(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	body := textsBody("wamid.refused")
	altered := append(textsBody("wamid.refused"), '\n')
	digits := strings.TrimPrefix(rig.Sign(rig.AppSecret, body), "sha256=")
	replayed := ycloudSignature(ycloudSecret, time.Now().Add(-7*time.Hour), body).Get("Ycloud-Signature")
	fresh := ycloudSignature(ycloudSecret, time.Now(), body).Get("Ycloud-Signature")
	freshTime, _, _ := strings.Cut(fresh, ",")
	_, oldSignature, _ := strings.Cut(replayed, ",")
	redated := freshTime + "," + oldSignature

	for _, c := range []struct {
		name, provider string
		header         http.Header
		code           string
	}{
		{"none", "meta", nil, "credential_missing"},
		{"only the old SHA-1 header", "meta", http.Header{"X-Hub-Signature": {"sha1=" + digits[:40]}}, "credential_missing"},
		{"no prefix", "meta", http.Header{"X-Hub-Signature-256": {digits}}, "credential_malformed"},
		{"no digits", "meta", http.Header{"X-Hub-Signature-256": {"sha256="}}, "credential_malformed"},
		{"cut short", "meta", http.Header{"X-Hub-Signature-256": {"sha256=" + digits[:32]}}, "credential_malformed"},
		{"other bytes", "meta", metaSignature(rig.AppSecret, altered), "credential_wrong"},
		{"the verify token", "meta", metaSignature(rig.VerifyToken, body), "credential_wrong"},
		{"an empty secret", "meta", metaSignature("", body), "credential_wrong"},
		{"none", "enablex", nil, "credential_missing"},
		{"not base64", "enablex", http.Header{"Authorization": {"Basic ***"}}, "credential_malformed"},
		{"another user", "enablex", basicAuth("someone", enablexPassword), "credential_wrong"},
		{"an empty secret", "enablex", basicAuth(enablexUsername, ""), "credential_wrong"},
		{"none", "ycloud", nil, "credential_missing"},
		{"no signature", "ycloud", http.Header{"Ycloud-Signature": {"t=1767225600"}}, "credential_malformed"},
		{"other bytes", "ycloud", ycloudSignature(ycloudSecret, time.Now(), altered), "credential_wrong"},
		{"an empty secret", "ycloud", ycloudSignature("", time.Now(), body), "credential_wrong"},
		{"too old", "ycloud", http.Header{"Ycloud-Signature": {replayed}}, "timestamp_stale"},
		{"too old, with a new time", "ycloud", http.Header{"Ycloud-Signature": {redated}}, "credential_wrong"},
		{"too far ahead", "ycloud", ycloudSignature(ycloudSecret, time.Now().Add(7*time.Hour), body), "timestamp_stale"},
		{"none", "relay", nil, "credential_missing"},
		{"an empty secret", "relay", bearer(""), "credential_malformed"},
		{"a longer token", "relay", bearer(relayToken + "x"), "credential_wrong"},
	} {
		t.Run(c.provider+"/"+c.name, func(t *testing.T) {
			wantRefused(t, b.request(t, http.MethodPost, "/webhook/"+c.provider, c.header, body), http.StatusUnauthorized, c.code)
			b.awaitLog(t, c.code)
		})
	}
	b.awaitMetric(t, `requests_total{outcome="credential_wrong",provider="meta"}`, 3)
	b.awaitMetric(t, `requests_total{outcome="timestamp_stale",provider="ycloud"}`, 2)
	b.wantNothingWritten(t)
}

func TestOneProvidersCredentialOpensNoOtherRoute(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	for _, route := range everyProvider {
		path, body := "/webhook/"+string(route), sampleBody(t, route, "text")
		for _, other := range everyProvider {
			if other != route {
				wantUnauthorized(t, b.request(t, http.MethodPost, path, credentialOf(other, body), body))
				wantUnauthorized(t, b.request(t, http.MethodPost, path, credentialWith(route, secretOf[other], body), body))
			}
		}
		wantUnauthorized(t, b.request(t, http.MethodPost, path+"?token=", nil, body))
		if route != schemas.ProviderRelay {
			wantUnauthorized(t, b.request(t, http.MethodPost, path+"?token="+secretOf[route], nil, body))
		}
	}
	b.wantNothingWritten(t)
}

func TestYCloudsLastRetryIsInTime(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	body := sampleBody(t, schemas.ProviderYCloud, "text")
	firstTry := time.Now().Add(-5*time.Hour - 36*time.Minute)
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/ycloud", ycloudSignature(ycloudSecret, firstTry, body), body))
	b.wantMessages(t, "wamid.sample-text")
}

func TestAWhiteLabelUsesItsOwnHeaderOrAURLToken(t *testing.T) {
	t.Parallel()
	const token = "white+label/url-token=" // pasted as it is, as from base64
	b := startBridge(t, rig.Settings{
		"YCLOUD_URL_TOKEN": token, "YCLOUD_SIGNATURE_HEADER": "X-Label-Signature", "YCLOUD_TOLERANCE": "5m",
		"ARCHIVE_RAW": "true", "LOG_LEVEL": "debug",
	})
	body := sampleBody(t, schemas.ProviderYCloud, "text")
	signedAt := func(at time.Time) http.Header {
		return http.Header{"X-Label-Signature": ycloudSignature(ycloudSecret, at, body)["Ycloud-Signature"]}
	}
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/ycloud", signedAt(time.Now()), body))
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/ycloud/label?token="+token, nil, body))
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/ycloud?token="+url.QueryEscape(token), nil, []byte("not JSON")))

	for _, c := range []struct {
		method, path string
		header       http.Header
		status       int
		code         string
	}{
		{http.MethodPost, "/webhook/ycloud", signedAt(time.Now().Add(-10 * time.Minute)), http.StatusUnauthorized, "timestamp_stale"},
		{http.MethodPost, "/webhook/ycloud", credentialOf(schemas.ProviderYCloud, body), http.StatusUnauthorized, "credential_missing"},
		{http.MethodPost, "/webhook/ycloud?token=" + token + "x", nil, http.StatusUnauthorized, "credential_wrong"},
		{http.MethodPost, "/webhook/relay?token=" + token, nil, http.StatusUnauthorized, "credential_wrong"},
		{http.MethodPost, "/webhook/yclod?token=" + token, nil, http.StatusNotFound, "not_found"},
		{http.MethodPost, "/webhook/ycloud&token=" + token, nil, http.StatusNotFound, "not_found"},
		{http.MethodPost, "/webhook/ycloud%3Ftoken=" + token, nil, http.StatusNotFound, "not_found"},
		{http.MethodGet, "/webhook/ycloud?token=" + token, nil, http.StatusMethodNotAllowed, "method_not_allowed"},
	} {
		wantNoMention(t, wantRefused(t, b.request(t, c.method, c.path, c.header, body), c.status, c.code), token)
	}

	b.wantMessages(t, "wamid.sample-text", "wamid.sample-text")
	b.wantNowhere(t, token)
}
