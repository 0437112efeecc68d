package e2e

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// judgeLogins has an embedded broker offer a mechanism that it does not know, and leave each login to a judge.
func (k *broker) judgeLogins(mechanism string, judge func(message []byte) (reply []byte, err error)) {
	fake := k.fake
	fake.ControlKey(int16(kmsg.SASLHandshake), func(request kmsg.Request) (kmsg.Response, error, bool) {
		fake.KeepControl()
		response := request.ResponseKind().(*kmsg.SASLHandshakeResponse)
		if response.SupportedMechanisms = []string{mechanism}; request.(*kmsg.SASLHandshakeRequest).Mechanism != mechanism {
			response.ErrorCode = kerr.UnsupportedSaslMechanism.Code
		}
		return response, nil, true
	})
	fake.ControlKey(int16(kmsg.SASLAuthenticate), func(request kmsg.Request) (kmsg.Response, error, bool) {
		fake.KeepControl()
		response := request.ResponseKind().(*kmsg.SASLAuthenticateResponse)
		reply, err := judge(request.(*kmsg.SASLAuthenticateRequest).SASLAuthBytes)
		if response.SASLAuthBytes = reply; err != nil {
			response.ErrorCode, response.ErrorMessage = kerr.SaslAuthenticationFailed.Code, new(err.Error())
		}
		return response, nil, true
	})
}

const (
	clientSecret = "e2e-client-secret"
	// tokenStart is how every token of a tokenEndpoint begins.
	tokenStart = "eyJhbGciOiJSUzI1NiIs"
)

// tokenEndpoint gives signed tokens to kafkaUser for the scope "write", and serves its public key at /keys.
type tokenEndpoint struct {
	*httptest.Server
	key  *rsa.PrivateKey
	life time.Duration
	// trouble, unless nil, answers in its place.
	trouble atomic.Pointer[http.HandlerFunc]

	mu       sync.Mutex
	expiries []time.Time
}

func newTokenEndpoint(t *testing.T, life time.Duration) *tokenEndpoint {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	e := &tokenEndpoint{key: key, life: life}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /token", e.issue)
	mux.HandleFunc("GET /keys", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys":[{"kty":"RSA","kid":"1","use":"sig","alg":"RS256","e":"AQAB","n":%q}]}`, base64.RawURLEncoding.EncodeToString(key.N.Bytes()))
	})
	e.Server = httptest.NewServer(mux)
	t.Cleanup(e.Close)
	return e
}

func (e *tokenEndpoint) settings() rig.Settings {
	return rig.Settings{
		"KAFKA_SASL_MECHANISM": "OAUTHBEARER", "KAFKA_OAUTH_TOKEN_URL": e.URL + "/token", "KAFKA_OAUTH_CLIENT_ID": kafkaUser,
		"KAFKA_OAUTH_CLIENT_SECRET": clientSecret, "KAFKA_OAUTH_SCOPE": "write", "KAFKA_OAUTH_AUDIENCE": apachekafka.Audience,
	}
}

func (e *tokenEndpoint) issue(w http.ResponseWriter, r *http.Request) {
	if trouble := e.trouble.Load(); trouble != nil {
		(*trouble)(w, r)
		return
	}
	name, secret, _ := r.BasicAuth()
	if name != kafkaUser || secret != clientSecret || r.FormValue("grant_type") != "client_credentials" || r.FormValue("scope") != "write" {
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprintf(w, `{"error":"invalid_client","error_description":"%s is not the secret"}`, secret)
		return
	}
	expiry := time.Now().Add(e.life).Truncate(time.Second)
	encode := base64.RawURLEncoding.EncodeToString
	signed := encode([]byte(`{"alg":"RS256","kid":"1"}`)) + "." +
		encode(fmt.Appendf(nil, `{"iss":%q,"sub":%q,"aud":%q,"iat":%d,"exp":%d}`, apachekafka.Issuer, name, r.FormValue("audience"), time.Now().Unix(), expiry.Unix()))
	digest := sha256.Sum256([]byte(signed))
	signature, _ := rsa.SignPKCS1v15(nil, e.key, crypto.SHA256, digest[:]) // the broker would refuse an empty one
	fmt.Fprintf(w, `{"access_token":"%s.%s","token_type":"Bearer","expires_in":%.3f}`, signed, encode(signature), time.Until(expiry).Seconds())
	e.mu.Lock()
	defer e.mu.Unlock()
	e.expiries = append(e.expiries, expiry)
}

// tokens counts those that were issued, and those of them that have expired.
func (e *tokenEndpoint) tokens() (issued, expired int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, expiry := range e.expiries {
		if time.Now().After(expiry) {
			expired++
		}
	}
	return len(e.expiries), expired
}

// neverAnswer waits for the client to give up.
func neverAnswer(_ http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body) // only then is a hang-up noticed
	<-r.Context().Done()
}

func answerWith(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }
}
