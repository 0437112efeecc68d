package login

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/remote"
)

var account = remote.Account{Name: "the bridge", Secret: "s3cr+t/&="}

func clientOf(t *testing.T, answer http.HandlerFunc) *tokenClient {
	t.Helper()
	server := httptest.NewServer(answer)
	t.Cleanup(server.Close)
	address, _ := url.Parse(server.URL + "/token?key=s3cr")
	return &tokenClient{TokenEndpoint: TokenEndpoint{URL: address, Client: func() remote.Account { return account }, Timeout: time.Minute}}
}

func TestATokensLifeIsReadAsServersWriteIt(t *testing.T) {
	jwt := "e30." + base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"exp":%d}`, time.Now().Add(2*time.Hour).Unix())) + ".c2ln"
	for answer, want := range map[string]time.Duration{
		`{"access_token":"t","expires_in":3600}`:           time.Hour,
		`{"access_token":"t","expires_in":"3600"}`:         time.Hour,
		`{"access_token":"t","expires_in":3599.73}`:        time.Hour,
		`{"access_token":"t","expires_in":1e30}`:           365 * 24 * time.Hour,
		`{"access_token":"` + jwt + `"}`:                   2 * time.Hour,
		`{"access_token":"` + jwt + `","expires_in":3600}`: time.Hour,
		`{"access_token":"t","expires_in":null}`:           assumedLife,
		`{"expires_in":"","access_token":"t"}`:             assumedLife,
		"\ufeff" + `{"access_token":"a.b.c"}`:              assumedLife,
	} {
		issuer := OAuth(clientOf(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, answer) }).TokenEndpoint)
		if _, _, _, err := issuer.Credential(t.Context()); err != nil || time.Until(issuer.held.ends).Round(time.Minute) != want {
			t.Errorf("%s: it ends at %s, with the error %v; want a life of %s", answer, issuer.held.ends, err, want)
		}
	}
}

func TestTheSecretGoesWhereTheEndpointWantsIt(t *testing.T) {
	var tries []string
	client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		name, secret, _ := r.BasicAuth()
		tries = append(tries, name+":"+secret)
		if r.PostFormValue("client_id") != account.Name || r.PostFormValue("client_secret") != account.Secret {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, `{"access_token":"t"}`)
	})
	for range 2 {
		if _, err := client.fetch(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := strings.Join(tries, " "), "the+bridge:s3cr%2Bt%2F%26%3D : :"; got != want {
		t.Errorf("the header held %q, want %q", got, want)
	}
}

func TestAFailureNamesItsCauseAndNoSecret(t *testing.T) {
	answers := func(status int, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
			fmt.Fprint(w, strings.ReplaceAll(body, "ECHO", r.Header.Get("Authorization")+" "+account.Secret+" "+url.QueryEscape(account.Secret)))
		}
	}
	for want, answer := range map[string]http.HandlerFunc{
		"answered 401 Unauthorized: invalid_client not Basic … … …": answers(401, `{"error":"invalid_client","error_description":"not\nECHO"}`),
		"answered 200 OK: invalid_scope":                            answers(200, `{"error":"invalid_scope"}`),
		"answered 502 Bad Gateway":                                  answers(502, `<p>ECHO</p>`),
		"answered 307 Temporary Redirect":                           answers(307, ``),
		"answered with no access_token":                             answers(200, `<p>ECHO</p>`),
		"cannot be reached: EOF":                                    func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		client := clientOf(t, answer)
		_, err := client.fetch(t.Context())
		if got := fmt.Sprint(err); !strings.Contains(got, client.URL.Host+" "+want) || strings.Contains(got, "s3cr") {
			t.Errorf("got %q, want %q and no secret", got, want)
		}
	}
}

func TestBothRefusalsAreToldInOneOrder(t *testing.T) {
	client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `{"error":%q}`, map[bool]string{true: "invalid_client", false: "invalid_scope"}[r.PostFormValue("client_id") == ""])
	})
	for range 2 {
		const want = "invalid_client; with the secret in the form, it answered 400 Bad Request: invalid_scope"
		if _, err := client.fetch(t.Context()); !strings.HasSuffix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
