package ycloud

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Scheme is YCloud's signature, or a white label's token in the URL. Either is enough.
type Scheme struct {
	secrets   []string
	urlToken  string
	header    string
	tolerance time.Duration
	keys      *auth.Keys
	token     auth.Tokens
}

// NewScheme takes the name of the signature's header, and how far the signed time may be from now. Either may be zero.
func NewScheme(secrets []string, urlToken, header string, tolerance time.Duration) Scheme {
	return Scheme{
		secrets: secrets, urlToken: urlToken, keys: auth.NewKeys(secrets), token: auth.NewTokens(urlToken),
		header: cmp.Or(header, "YCloud-Signature"), tolerance: cmp.Or(tolerance, 6*time.Hour),
	}
}

var mismatch = auth.Wrong("the signature matches no secret in WABRIDGE_YCLOUD_SECRET")

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, now time.Time) (auth.Claim, *auth.Failure) {
	header, token := r.Header.Get(s.header), auth.URLToken(r)
	switch {
	case s.token.Contain(token):
		return auth.Claim{}, nil
	case header != "" && len(s.secrets) > 0:
		return s.checkSignature(header, now)
	case token != "":
		return auth.Claim{}, auth.Wrong("the URL's token is not WABRIDGE_YCLOUD_URL_TOKEN")
	case len(s.secrets) == 0:
		return auth.Claim{}, auth.Missing("the URL has no token")
	}
	return auth.Claim{}, auth.Missing("the request has no " + s.header + " header")
}

func (s Scheme) checkSignature(header string, now time.Time) (auth.Claim, *auth.Failure) {
	var signedAt, digits string
	for part := range strings.SplitSeq(header, ",") {
		switch name, value, _ := strings.Cut(strings.TrimSpace(part), "="); name {
		case "t":
			signedAt = value
		case "s":
			digits = value
		}
	}
	seconds, err := strconv.ParseUint(signedAt, 10, 62)
	signature, ok := auth.ParseSignature(digits)
	switch {
	case err != nil || !ok:
		return auth.Claim{}, auth.Malformed(s.header + " is not t=<Unix seconds>,s=<64 hex digits>")
	case now.Sub(time.Unix(int64(seconds), 0)).Abs() > s.tolerance:
		return auth.Claim{}, &auth.Failure{
			Code:    "timestamp_stale",
			Message: "the signature's time is further from now than WABRIDGE_YCLOUD_TOLERANCE (" + s.tolerance.String() + ")",
		}
	}
	return auth.Claim{Keys: s.keys, Signature: signature, Prefix: signedAt + ".", Mismatch: mismatch}, nil
}

// Sign implements [auth.Scheme], with the URL token if there is no secret.
func (s Scheme) Sign(r *http.Request, body []byte) {
	if len(s.secrets) == 0 {
		auth.SetURLToken(r, s.urlToken)
		return
	}
	signedAt := strconv.FormatInt(time.Now().Unix(), 10)
	r.Header.Set(s.header, "t="+signedAt+",s="+auth.Sign(s.secrets[0], signedAt+".", body))
}

// Challenges implements [auth.Scheme].
func (Scheme) Challenges() []string { return nil }
