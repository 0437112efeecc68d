package twilio

import (
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

const (
	signatureHeader = "X-Twilio-Signature"
	// settingsHeader comes with a signature by a shared key.
	settingsHeader = "X-Twilio-Webhooks-Signature-Settings"
	// bodyHashKey is in the query of a request whose body is JSON. Only the URL is signed then.
	bodyHashKey = "bodySHA256"
)

// Scheme is Twilio's signature, over the URL that Twilio called and the form.
type Scheme struct {
	tokens     []string
	publicURLs []string
	// signedURLs has each public URL with its port and without.
	signedURLs []string
}

// NewScheme accepts a signature by any of the tokens over any of the URLs. The request's Host, which anyone can set, plays no part.
func NewScheme(tokens, publicURLs []string) Scheme {
	s := Scheme{tokens: slices.DeleteFunc(slices.Clone(tokens), func(token string) bool { return token == "" })}
	for _, address := range publicURLs {
		address = strings.TrimRight(address, "/")
		s.publicURLs, s.signedURLs = append(s.publicURLs, address), append(s.signedURLs, bothPortForms(address)...)
	}
	return s
}

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, _ time.Time) (auth.Claim, *auth.Failure) {
	header, algorithm := r.Header.Get(signatureHeader), algorithmOf(r)
	signature, err := base64.StdEncoding.Strict().DecodeString(header)
	switch {
	case header == "":
		return auth.Claim{}, s.withURLs(r, auth.Missing("the request has no "+signatureHeader+" header"))
	case algorithm == nil:
		return auth.Claim{}, s.withURLs(r, auth.Malformed(settingsHeader+" names an algorithm other than HMAC_SHA1 and HMAC_SHA256"))
	case err != nil || len(signature) != algorithm().Size():
		return auth.Claim{}, s.withURLs(r, auth.Malformed(signatureHeader+" is not a signature in base64"))
	}
	return auth.Claim{Prove: func(body []byte) *auth.Failure { return s.withURLs(r, s.prove(r, algorithm, signature, body)) }}, nil
}

// algorithmOf gives nil for one that it does not know.
func algorithmOf(r *http.Request) func() hash.Hash {
	for part := range strings.SplitSeq(r.Header.Get(settingsHeader), ",") {
		name, value, _ := strings.Cut(part, "=")
		switch value = strings.TrimSpace(value); {
		case strings.TrimSpace(name) != "algorithm", value == "", strings.EqualFold(value, "HMAC_SHA1"):
		case strings.EqualFold(value, "HMAC_SHA256"):
			return sha256.New
		default:
			return nil
		}
	}
	return sha1.New
}

func (s Scheme) prove(r *http.Request, algorithm func() hash.Hash, signature, body []byte) *auth.Failure {
	if query := r.URL.Query(); query.Has(bodyHashKey) {
		if query.Get(bodyHashKey) != hashOf(body) {
			return auth.Wrong("the body is not the one that " + bodyHashKey + " names; check that no proxy changes it")
		}
		body = nil
	}
	pairs, err := pairsOf(body)
	if err != nil {
		return auth.Malformed(err.Error())
	}
	var macs []hash.Hash
	for _, token := range s.tokens {
		for _, address := range s.signedURLs {
			macs = append(macs, newMAC(algorithm, token, address+targetOf(r)))
		}
	}
	writeForm(macs, pairs)
	if slices.ContainsFunc(macs, func(mac hash.Hash) bool { return hmac.Equal(mac.Sum(nil), signature) }) {
		return nil
	}
	return auth.Wrong("the signature matches no token in WABRIDGE_TWILIO_AUTH_TOKEN, or Twilio called a URL that is not in WABRIDGE_PUBLIC_URL")
}

func hashOf(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}

func newMAC(algorithm func() hash.Hash, token, address string) hash.Hash {
	mac := hmac.New(algorithm, []byte(token))
	_, _ = io.WriteString(mac, address) // a hash does not fail
	return mac
}

// writeForm writes each name and value, decoded, in order and with no pair twice. It decodes in steps,
// since a copy of a stranger's body would be memory that no budget covers.
func writeForm(macs []hash.Hash, pairs []pair) {
	slices.SortFunc(pairs, pair.compare)
	step := make([]byte, 0, 1<<10)
	flush := func() {
		for _, mac := range macs {
			mac.Write(step)
		}
		step = step[:0]
	}
	for _, p := range slices.CompactFunc(pairs, func(a, b pair) bool { return a.compare(b) == 0 }) {
		for _, text := range [...]encoded{p.name, p.value} {
			for step, text = text.decode(step, cap(step)); len(text) > 0; step, text = text.decode(step, cap(step)) {
				flush()
			}
		}
	}
	flush()
}

// Sign implements [auth.Scheme].
func (s Scheme) Sign(r *http.Request, body []byte) {
	if isJSON(body) {
		r.URL.RawQuery = strings.TrimPrefix(r.URL.RawQuery+"&"+bodyHashKey+"="+hashOf(body), "&")
		body = nil
	} else {
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	pairs, _ := pairsOf(body) // the bridge refuses such a form, and says why
	mac := newMAC(sha1.New, s.tokens[0], s.urlToSign(r.URL))
	writeForm([]hash.Hash{mac}, pairs)
	r.Header.Set(signatureHeader, base64.StdEncoding.EncodeToString(mac.Sum(nil)))
}

// Challenges implements [auth.Scheme].
func (Scheme) Challenges() []string { return nil }
