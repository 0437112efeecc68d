// Package auth has what the providers' credential checks share.
package auth

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"hash"
	"net/http"
	"sync"
	"time"
)

// Verifier checks one provider's credential.
type Verifier interface {
	// Check looks at the request before its body is read, so that most strangers cost no memory.
	Check(r *http.Request, now time.Time) (Claim, *Failure)
}

// Failure is why a request is not authentic. Its message never holds what the request presented.
type Failure struct {
	Code, Message string
}

// Missing is the failure of a request with no credential.
func Missing(message string) *Failure { return &Failure{"credential_missing", message} }

// Malformed is the failure of a credential that cannot be read.
func Malformed(message string) *Failure { return &Failure{"credential_malformed", message} }

// Wrong is the failure of a credential that does not match.
func Wrong(message string) *Failure { return &Failure{"credential_wrong", message} }

// Claim is what is left to prove once the body is there. The zero Claim has been proved already.
type Claim struct {
	Keys      *Keys
	Signature [sha256.Size]byte
	// Prefix is signed before the body.
	Prefix string
	// Mismatch is the failure if no key gives the signature.
	Mismatch *Failure
}

// Verify finishes the check, over the bytes as they were received.
func (c Claim) Verify(body []byte) *Failure {
	if c.Keys == nil || c.Keys.signed(c.Signature, c.Prefix, body) {
		return nil
	}
	return c.Mismatch
}

// ParseSignature reads an HMAC-SHA256 from hex digits.
func ParseSignature(digits string) (signature [sha256.Size]byte, ok bool) {
	if len(digits) != hex.EncodedLen(sha256.Size) {
		return signature, false
	}
	_, err := hex.Decode(signature[:], []byte(digits))
	return signature, err == nil
}

// Sign gives the HMAC-SHA256 of prefix and body as hex digits.
func Sign(secret, prefix string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(prefix))
	mac.Write(body)
	return hex.EncodeToString(mac.Sum(nil))
}

// Keys are the secrets that may have signed a body.
type Keys struct {
	// Keying an HMAC costs as much as hashing a small body, so keyed ones are kept.
	keyed sync.Pool
}

type macs struct {
	each []hash.Hash
	sum  []byte
}

// NewKeys leaves out empty secrets, with which anyone could sign.
func NewKeys(secrets []string) *Keys {
	return &Keys{keyed: sync.Pool{New: func() any {
		m := new(macs)
		for _, secret := range secrets {
			if secret != "" {
				m.each = append(m.each, hmac.New(sha256.New, []byte(secret)))
			}
		}
		return m
	}}}
}

func (k *Keys) signed(signature [sha256.Size]byte, prefix string, body []byte) bool {
	m := k.keyed.Get().(*macs)
	defer k.keyed.Put(m)
	for _, mac := range m.each {
		mac.Reset()
		mac.Write([]byte(prefix))
		mac.Write(body)
		if m.sum = mac.Sum(m.sum[:0]); hmac.Equal(m.sum, signature[:]) {
			return true
		}
	}
	return false
}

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
