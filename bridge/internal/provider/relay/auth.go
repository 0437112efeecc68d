package relay

import (
	"net/http"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Scheme is a token, in whichever place a reseller lets its customer put one.
type Scheme struct {
	secrets []string
	tokens  auth.Tokens
}

// NewScheme accepts any of the tokens.
func NewScheme(tokens []string) Scheme { return Scheme{tokens, auth.NewTokens(tokens...)} }

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header := r.Header.Get("Authorization")
	inHeader, isReadable := tokenOf(r)
	if s.tokens.Contain(inHeader) {
		return auth.Claim{}, nil
	}
	switch inURL := auth.URLToken(r); {
	case s.tokens.Contain(inURL):
		return auth.Claim{}, nil
	case isReadable:
		return auth.Claim{}, auth.Wrong("the token in the Authorization header is not in WABRIDGE_RELAY_TOKEN")
	case inURL != "":
		return auth.Claim{}, auth.Wrong("the URL's token is not in WABRIDGE_RELAY_TOKEN")
	case header != "":
		return auth.Claim{}, auth.Malformed("the Authorization header is neither Bearer and a token, nor Basic with the token as its password")
	case r.Header.Get("Authorisation") != "":
		return auth.Claim{}, auth.Missing("the request has the header Authorisation; spell it Authorization")
	}
	return auth.Claim{}, auth.Missing("the request has no Authorization header, and its URL has no token")
}

func tokenOf(r *http.Request) (token string, ok bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token), token != ""
	}
	_, token, ok = r.BasicAuth()
	return token, ok
}

// Sign implements [auth.Scheme].
func (s Scheme) Sign(r *http.Request, _ []byte) {
	r.Header.Set("Authorization", "Bearer "+s.secrets[0])
}

// Challenges implements [auth.Scheme].
func (Scheme) Challenges() []string { return []string{`Bearer realm="wabridge"`, auth.BasicChallenge} }
