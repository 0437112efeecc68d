// Package relay authenticates resellers that forward Meta's envelope. Package meta splits it.
package relay

import (
	"net/http"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Scheme is a bearer token.
type Scheme struct {
	secrets []string
	tokens  auth.Tokens
}

// NewScheme accepts any of the tokens.
func NewScheme(tokens []string) Scheme { return Scheme{tokens, auth.NewTokens(tokens...)} }

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header := r.Header.Get("Authorization")
	scheme, token, _ := strings.Cut(header, " ")
	switch {
	case header == "":
		return auth.Claim{}, auth.Missing("the request has no Authorization header")
	case !strings.EqualFold(scheme, "Bearer") || token == "":
		return auth.Claim{}, auth.Malformed("the Authorization header is not Bearer and a token")
	case !s.tokens.Contain(strings.TrimSpace(token)):
		return auth.Claim{}, auth.Wrong("the bearer token is not in WABRIDGE_RELAY_TOKEN")
	}
	return auth.Claim{}, nil
}

// Sign implements [auth.Scheme].
func (s Scheme) Sign(r *http.Request, _ []byte) {
	r.Header.Set("Authorization", "Bearer "+s.secrets[0])
}

// Challenges implements [auth.Scheme].
func (Scheme) Challenges() []string { return []string{`Bearer realm="wabridge"`} }
