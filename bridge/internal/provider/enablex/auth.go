package enablex

import (
	"net/http"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Verifier checks HTTP Basic authentication.
type Verifier struct{ username, password auth.Tokens }

// NewVerifier accepts one username and password.
func NewVerifier(username, password string) Verifier {
	return Verifier{auth.NewTokens(username), auth.NewTokens(password)}
}

// Check implements [auth.Verifier].
func (v Verifier) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	username, password, isBasic := r.BasicAuth()
	// Both are compared first, so that the time taken does not say which was wrong.
	usernameOK, passwordOK := v.username.Contain(username), v.password.Contain(password)
	switch {
	case r.Header.Get("Authorization") == "":
		return auth.Claim{}, auth.Missing("the request has no Authorization header; turn on HTTP Authentication in the EnableX portal")
	case !isBasic:
		return auth.Claim{}, auth.Malformed("the Authorization header is not Basic with a username and password")
	case !usernameOK || !passwordOK:
		return auth.Claim{}, auth.Wrong("the username or password differs from WABRIDGE_ENABLEX_USERNAME and WABRIDGE_ENABLEX_PASSWORD")
	}
	return auth.Claim{}, nil
}
