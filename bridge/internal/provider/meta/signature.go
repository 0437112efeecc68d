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

// Verifier checks Meta's signature.
type Verifier struct{ keys *auth.Keys }

// NewVerifier accepts a body signed with any of the app secrets.
func NewVerifier(appSecrets []string) Verifier { return Verifier{auth.NewKeys(appSecrets)} }

// Check implements [auth.Verifier].
func (v Verifier) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header := r.Header.Get(signatureHeader)
	if header == "" {
		return auth.Claim{}, unsigned
	}
	digits, hasPrefix := strings.CutPrefix(header, "sha256=")
	signature, ok := auth.ParseSignature(digits)
	if !hasPrefix || !ok {
		return auth.Claim{}, malformed
	}
	return auth.Claim{Keys: v.keys, Signature: signature, Mismatch: mismatch}, nil
}

// Sign adds the header that Meta would.
func Sign(r *http.Request, appSecret string, body []byte) {
	r.Header.Set(signatureHeader, "sha256="+auth.Sign(appSecret, "", body))
}
