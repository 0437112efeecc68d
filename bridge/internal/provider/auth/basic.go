package auth

import (
	"net/http"
	"time"
)

// BasicChallenge asks for HTTP Basic authentication.
const BasicChallenge = `Basic realm="wabridge"`

// Basic is HTTP Basic authentication with one username and password.
type Basic struct {
	username, password   string
	usernames, passwords Tokens
	missing, wrong       *Failure
}

// NewBasic words its failures with the prefix of the two settings, and with advice for a sender that presents nothing.
func NewBasic(username, password, settings, advice string) Basic {
	return Basic{
		username: username, password: password, usernames: NewTokens(username), passwords: NewTokens(password),
		missing: Missing("the request has no Authorization header; " + advice),
		wrong:   Wrong("the username or password differs from " + settings + "_USERNAME and " + settings + "_PASSWORD"),
	}
}

// Check implements [Scheme].
func (b Basic) Check(r *http.Request, _ time.Time) (Claim, *Failure) {
	username, password, isBasic := r.BasicAuth()
	// Both are compared first, so that the time taken does not say which was wrong.
	usernameOK, passwordOK := b.usernames.Contain(username), b.passwords.Contain(password)
	switch {
	case r.Header.Get("Authorization") == "":
		return Claim{}, b.missing
	case !isBasic:
		return Claim{}, Malformed("the Authorization header is not Basic with a username and password")
	case !usernameOK || !passwordOK:
		return Claim{}, b.wrong
	}
	return Claim{}, nil
}

// Sign implements [Scheme].
func (b Basic) Sign(r *http.Request, _ []byte) { r.SetBasicAuth(b.username, b.password) }

// Challenges implements [Scheme].
func (Basic) Challenges() []string { return []string{BasicChallenge} }
