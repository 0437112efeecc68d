package meta

import (
	"net/http"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

const signatureHeader = "X-Hub-Signature-256"

var (
	unsigned  = auth.Missing("the request has no " + signatureHeader + " header")
	malformed = auth.Malformed(signatureHeader + " is not sha256= and 64 hex digits")
	mismatch  = auth.Wrong(signatureHeader + " matches no app secret; check WABRIDGE_META_APP_SECRET, and that no proxy changes the body")
)

// Scheme is Meta's signature.
type Scheme struct {
	appSecrets []string
	keys       *auth.Keys
}

// NewScheme accepts a body signed with any of the app secrets.
func NewScheme(appSecrets []string) Scheme { return Scheme{appSecrets, auth.NewKeys(appSecrets)} }

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header := r.Header.Get(signatureHeader)
	if header == "" {
		return auth.Claim{}, unsigned
	}
	digits, hasPrefix := strings.CutPrefix(header, "sha256=")
	signature, ok := auth.ParseSignature(digits)
	if !hasPrefix || !ok {
		return auth.Claim{}, malformed
	}
	return auth.Claim{Keys: s.keys, Signature: signature, Mismatch: mismatch}, nil
}

// Sign implements [auth.Scheme].
func (s Scheme) Sign(r *http.Request, body []byte) {
	r.Header.Set(signatureHeader, "sha256="+auth.Sign(s.appSecrets[0], "", body))
}

// Challenges implements [auth.Scheme].
func (Scheme) Challenges() []string { return nil }
