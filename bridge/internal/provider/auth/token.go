package auth

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"
	"strings"
)

// Tokens are secrets that a request presents as they are. They are kept hashed,
// so that comparing them gives away neither their content nor their length.
type Tokens [][sha256.Size]byte

// NewTokens leaves out empty tokens, which anyone could present.
func NewTokens(secrets ...string) Tokens {
	var tokens Tokens
	for _, secret := range secrets {
		if secret != "" {
			tokens = append(tokens, sha256.Sum256([]byte(secret)))
		}
	}
	return tokens
}

// Contain reports, in constant time, whether presented is one of the tokens.
func (t Tokens) Contain(presented string) bool {
	sum, found := sha256.Sum256([]byte(presented)), 0
	for _, token := range t {
		found |= subtle.ConstantTimeCompare(token[:], sum[:])
	}
	return found == 1
}

// URLToken gives the token in the query. It takes a plus sign as itself, since a token in base64 is pasted into a URL as it is.
func URLToken(r *http.Request) string {
	query, _ := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, "+", "%2B")) // it still gives the pairs that it can read
	return query.Get("token")
}

// SetURLToken puts a token where [URLToken] finds it.
func SetURLToken(r *http.Request, token string) {
	query := r.URL.Query()
	query.Set("token", token)
	r.URL.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
}
