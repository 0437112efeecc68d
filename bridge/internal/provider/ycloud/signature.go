package ycloud

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Credentials are what YCloud or a white label proves itself with. Either a secret or the token is enough.
type Credentials struct {
	Secrets  []string
	URLToken string
	// Header is the name of the signature's header.
	Header string
	// Tolerance is how far the signed time may be from now, either way.
	Tolerance time.Duration
}

// Verifier checks the signature or the URL token.
type Verifier struct {
	Credentials
	keys  *auth.Keys
	token auth.Tokens
}

// NewVerifier accepts the given credentials.
func NewVerifier(c Credentials) Verifier {
	return Verifier{Credentials: c, keys: auth.NewKeys(c.Secrets), token: auth.NewTokens(c.URLToken)}
}

var mismatch = auth.Wrong("the signature matches no secret in WABRIDGE_YCLOUD_SECRET")

// Check implements [auth.Verifier].
func (v Verifier) Check(r *http.Request, now time.Time) (auth.Claim, *auth.Failure) {
	header, token := r.Header.Get(v.Header), tokenOf(r.URL)
	switch {
	case v.token.Contain(token):
		return auth.Claim{}, nil
	case header != "" && len(v.Secrets) > 0:
		return v.checkSignature(header, now)
	case token != "":
		return auth.Claim{}, auth.Wrong("the URL's token is not WABRIDGE_YCLOUD_URL_TOKEN")
	case len(v.Secrets) == 0:
		return auth.Claim{}, auth.Missing("the URL has no token")
	}
	return auth.Claim{}, auth.Missing("the request has no " + v.Header + " header")
}

// tokenOf takes a plus sign as itself, since a token in base64 is pasted into a URL as it is.
func tokenOf(u *url.URL) string {
	query, _ := url.ParseQuery(strings.ReplaceAll(u.RawQuery, "+", "%2B")) // it still gives the pairs that it can read
	return query.Get("token")
}

func (v Verifier) checkSignature(header string, now time.Time) (auth.Claim, *auth.Failure) {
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
		return auth.Claim{}, auth.Malformed(v.Header + " is not t=<Unix seconds>,s=<64 hex digits>")
	case now.Sub(time.Unix(int64(seconds), 0)).Abs() > v.Tolerance:
		return auth.Claim{}, &auth.Failure{
			Code:    "timestamp_stale",
			Message: "the signature's time is further from now than WABRIDGE_YCLOUD_TOLERANCE (" + v.Tolerance.String() + ")",
		}
	}
	return auth.Claim{Keys: v.keys, Signature: signature, Prefix: signedAt + ".", Mismatch: mismatch}, nil
}

// Sign adds the signature that YCloud would, or the URL token if there is no secret.
func Sign(r *http.Request, c Credentials, body []byte, now time.Time) {
	if len(c.Secrets) == 0 {
		query := r.URL.Query()
		query.Set("token", c.URLToken)
		r.URL.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
		return
	}
	signedAt := strconv.FormatInt(now.Unix(), 10)
	r.Header.Set(c.Header, "t="+signedAt+",s="+auth.Sign(c.Secrets[0], signedAt+".", body))
}
