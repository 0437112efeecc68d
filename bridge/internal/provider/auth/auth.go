// Package auth has what the providers' credential checks share.
package auth

import (
	"crypto/sha256"
	"net/http"
	"time"
)

// Scheme is one provider's way to prove itself, with the secrets for it.
type Scheme interface {
	// Check looks at the request before its body is read, so that most strangers cost no memory.
	Check(r *http.Request, now time.Time) (Claim, *Failure)
	// Sign makes a request look as the provider's would, with the first of the secrets.
	Sign(r *http.Request, body []byte)
	// Challenges are for senders that present a credential only once a 401 asks for it.
	Challenges() []string
}

// Failure is why a request is not authentic. Its message never holds what the request presented.
type Failure struct {
	Code, Message string
	// Detail, if there is one, is for the log alone.
	Detail string
}

// Missing is the failure of a request with no credential.
func Missing(message string) *Failure { return &Failure{Code: "credential_missing", Message: message} }

// Malformed is the failure of a credential that cannot be read.
func Malformed(message string) *Failure {
	return &Failure{Code: "credential_malformed", Message: message}
}

// Wrong is the failure of a credential that does not match.
func Wrong(message string) *Failure { return &Failure{Code: "credential_wrong", Message: message} }

// Claim is what is left to prove once the body is there. The zero Claim has been proved already.
type Claim struct {
	Keys      *Keys
	Signature [sha256.Size]byte
	// Prefix is signed before the body.
	Prefix string
	// Mismatch is the failure if no key gives the signature.
	Mismatch *Failure
	// Prove, if not nil, takes the place of all these, for a signature that is not over the bytes of the body.
	Prove func(body []byte) *Failure
}

// IsProved reports whether the request is authentic whatever its body.
func (c Claim) IsProved() bool { return c.Keys == nil && c.Prove == nil }

// Verify finishes the check, over the bytes as they were received.
func (c Claim) Verify(body []byte) *Failure {
	if c.Prove != nil {
		return c.Prove(body)
	}
	if c.Keys == nil || c.Keys.signed(c.Signature, c.Prefix, body) {
		return nil
	}
	return c.Mismatch
}
