package e2e

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

var everyProvider = bridge.Providers()

// credentialOf authenticates a body as the provider does. It shares no code with the bridge's own signing.
func credentialOf(provider schemas.Provider, body []byte) http.Header {
	return credentialWith(provider, secretOf[provider], body)
}

// credentialWith is the provider's form of credential, made with any secret.
func credentialWith(provider schemas.Provider, secret string, body []byte) http.Header {
	return credentialAt("/webhook/"+string(provider), provider, secret, body)
}

// credentialAt is for a path other than the provider's plain route.
func credentialAt(path string, provider schemas.Provider, secret string, body []byte) http.Header {
	switch provider {
	case schemas.ProviderTwilio:
		return twilioSignature(secret, publicURL+path, body)
	case schemas.ProviderInfobip:
		return basicAuth(infobipUsername, secret)
	case schemas.ProviderEnableX:
		return basicAuth(enablexUsername, secret)
	case schemas.ProviderYCloud:
		return ycloudSignature(secret, time.Now(), body)
	case schemas.ProviderRelay:
		return bearer(secret)
	default:
		return metaSignature(secret, body)
	}
}

var secretOf = map[schemas.Provider]string{
	schemas.ProviderMeta: rig.AppSecret, schemas.ProviderEnableX: enablexPassword,
	schemas.ProviderYCloud: ycloudSecret, schemas.ProviderRelay: relayToken,
	schemas.ProviderTwilio: twilioToken, schemas.ProviderInfobip: infobipPassword,
}

func metaSignature(secret string, body []byte) http.Header {
	return http.Header{"X-Hub-Signature-256": {rig.Sign(secret, body)}}
}

func ycloudSignature(secret string, at time.Time, body []byte) http.Header {
	digits := strings.TrimPrefix(rig.Sign(secret, fmt.Appendf(nil, "%d.%s", at.Unix(), body)), "sha256=")
	return http.Header{"Ycloud-Signature": {fmt.Sprintf("t=%d,s=%s", at.Unix(), digits)}}
}

// twilioSignature takes a body with no repeated name.
func twilioSignature(secret, address string, body []byte) http.Header {
	form := map[string]string{}
	for pair := range strings.SplitSeq(string(body), "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, _ = url.QueryUnescape(name) // a bad escape gives a wrong signature, and the test fails
		form[name], _ = url.QueryUnescape(value)
	}
	mac := hmac.New(sha1.New, []byte(secret))
	mac.Write([]byte(address))
	for _, name := range slices.Sorted(maps.Keys(form)) {
		mac.Write([]byte(name + form[name]))
	}
	return http.Header{"X-Twilio-Signature": {base64.StdEncoding.EncodeToString(mac.Sum(nil))}}
}

func basicAuth(username, password string) http.Header {
	return http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(username+":"+password))}}
}

func bearer(token string) http.Header { return http.Header{"Authorization": {"Bearer " + token}} }

// deliver posts a body as the provider does, and wants a 200.
func (b *testBridge) deliver(t *testing.T, provider schemas.Provider, body []byte) {
	t.Helper()
	wantAccepted(t, b.post(t, provider, body))
}

// post posts a body to the provider's route, with its credential.
func (b *testBridge) post(t *testing.T, provider schemas.Provider, body []byte) rig.Answer {
	t.Helper()
	return b.request(t, http.MethodPost, "/webhook/"+string(provider), credentialOf(provider, body), body)
}

// request sends any request to the public listener, once.
func (b *testBridge) request(t *testing.T, method, path string, header http.Header, body []byte) rig.Answer {
	t.Helper()
	answer, err := roundTrip(t, plainTransport, method, b.URL(path), header, body)
	must(t, err)
	return answer
}

// plainTransport keeps no connections, so none is left over from a bridge that was restarted.
var plainTransport = &http.Transport{DisableKeepAlives: true}

// roundTrip follows no redirect. It may be called from any goroutine; an error means that no answer came.
func roundTrip(t *testing.T, transport *http.Transport, method, url string, header http.Header, body []byte) (rig.Answer, error) {
	t.Helper()
	request, err := http.NewRequestWithContext(patient(t), method, url, bytes.NewReader(body))
	if err != nil {
		return rig.Answer{}, err
	}
	if header != nil {
		request.Header = header
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return rig.Answer{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return rig.Answer{Status: response.StatusCode, Header: response.Header, Body: string(text)}, err
}

const emptyTwiML = `<?xml version="1.0" encoding="UTF-8"?><Response />`

func wantAccepted(t *testing.T, answer rig.Answer) {
	t.Helper()
	if answer.Status != http.StatusOK || answer.Body != "" && answer.Body != emptyTwiML {
		t.Fatalf("want a 200 that says nothing, got %d %s", answer.Status, answer.Body)
	}
}

// wantRefused checks a refusal's status, code and form, and returns its message.
func wantRefused(t *testing.T, answer rig.Answer, status int, code string) string {
	t.Helper()
	var refusal struct{ Error, Message string }
	err := json.Unmarshal([]byte(answer.Body), &refusal)
	if err != nil || answer.Status != status || refusal.Error != code || refusal.Message == "" {
		t.Fatalf("want a %d with the code %s and a message, got %d %s", status, code, answer.Status, answer.Body)
	}
	wantMentions(t, answer.Header.Get("Content-Type"), "application/json")
	wantNoMention(t, answer.Body, private...)
	if seconds, _ := strconv.Atoi(answer.Header.Get("Retry-After")); status == http.StatusServiceUnavailable && seconds < 1 {
		t.Errorf("a 503 has Retry-After %q, want some seconds", answer.Header.Get("Retry-After"))
	}
	return refusal.Message
}
