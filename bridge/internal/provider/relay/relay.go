// Package relay authenticates resellers that forward Meta's envelope. Package meta splits it.
package relay

import (
	"net/http"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Verifier checks a bearer token.
type Verifier struct{ tokens auth.Tokens }

// NewVerifier accepts any of the tokens.
func NewVerifier(tokens []string) Verifier { return Verifier{auth.NewTokens(tokens...)} }

// Check implements [auth.Verifier].
func (v Verifier) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header := r.Header.Get("Authorization")
	scheme, token, _ := strings.Cut(header, " ")
	switch {
	case header == "":
		return auth.Claim{}, auth.Missing("the request has no Authorization header")
	case !strings.EqualFold(scheme, "Bearer") || token == "":
		return auth.Claim{}, auth.Malformed("the Authorization header is not Bearer and a token")
	case !v.tokens.Contain(strings.TrimSpace(token)):
		return auth.Claim{}, auth.Wrong("the bearer token is not in WABRIDGE_RELAY_TOKEN")
	}
	return auth.Claim{}, nil
}

// Sign adds the header that a relay would.
func Sign(r *http.Request, token string) { r.Header.Set("Authorization", "Bearer "+token) }
