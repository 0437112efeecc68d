package twilio_test

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/bridge/internal/provider/twilio"
)

const (
	missing, malformed, wrong = "credential_missing", "credential_malformed", "credential_wrong"
	public, route             = "https://hooks.example.com", "/webhook/twilio"
)

var tokens = []string{"new-token", "", "old-token"}

// failureOf has an empty code if the request is authentic.
func failureOf(scheme twilio.Scheme, r *http.Request, body string) *auth.Failure {
	claim, failure := scheme.Check(r, time.Time{})
	if failure == nil {
		failure = claim.Verify([]byte(body))
	}
	return cmp.Or(failure, &auth.Failure{})
}

func signed(target, signature string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, target, nil)
	r.Header.Set("X-Twilio-Signature", signature)
	return r
}

// The signatures are from compute_signature of twilio 9.14.1 for Python.
func TestSignaturesOfTwiliosSDK(t *testing.T) {
	for _, c := range []struct{ name, publicURL, target, body, signature, settings, want string }{
		{"plain", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "", ""},
		{"a slash ends the setting", "https://hooks.example.com/", route, `To=x&Body=caf%C3%A9+%2B%26`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "", ""},
		{"decoded bytes give the order", public, route, `b=1&%41=2&Ab=&A+=3&A%21=4&%C3%A9=5&z`, "H/0V8Uxoy1IVOkrFxjfzcn1cRME=", "", ""},
		{"a repeated name", public, route, `k=b&k=%61&k=a&k=`, "tEXM7dPQ3apZ4rKS0d4BS6ZCZI8=", "", ""},
		{"no escape, and a semicolon", public, route, `a=100%&b=%zz;c=1&&`, "U+NG9aABeaTRKx1LJDM8cqhE/Og=", "", ""},
		{"no body", public, route, ``, "EBIGNs35tbkOgXlulg17sMrNW4c=", "", ""},
		{"signed with the usual port", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "oPO6QRLArKG9uqHQYzXZSWiE/L0=", "", ""},
		{"signed without its port", "https://hooks.example.com:8443", route, `To=x&Body=caf%C3%A9+%2B%26`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "", ""},
		{"IPv6", "http://[::1]:8080", route, `To=x&Body=caf%C3%A9+%2B%26`, "rw+3t9Fb5mMrwwMziEsAdlwLU+M=", "", ""},
		{"a stripped prefix", "https://hooks.example.com/wa", "/webhook/twilio/shop/?a=%2f+b", `To=x&Body=caf%C3%A9+%2B%26`, "tykHeFjC7+KAf74ViKIUdPeCJHU=", "", ""},
		{"a shared key", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "110SaZqBHIKpPOC93p+UNZ4M5BG9fV36hKoLSqz4aig=", "key=k,algorithm=HMAC_SHA256", ""},
		{"JSON", public, "/webhook/twilio?bodySHA256=d9a676c6ad11ad821020ca7843dac7d60ff88602dd23b6b4f4fa3a184f0c0afa", `{"Body":"é"}`, "T1NwZa+NZJhnZUJwo0lnY5Hniuk=", "", ""},
		{"JSON that was changed", public, "/webhook/twilio?bodySHA256=d9a676c6ad11ad821020ca7843dac7d60ff88602dd23b6b4f4fa3a184f0c0afa", `{"Body":"é"} `, "T1NwZa+NZJhnZUJwo0lnY5Hniuk=", "", wrong},
		{"JSON that was taken out", public, "/webhook/twilio?bodySHA256=d9a676c6ad11ad821020ca7843dac7d60ff88602dd23b6b4f4fa3a184f0c0afa", ``, "T1NwZa+NZJhnZUJwo0lnY5Hniuk=", "", wrong},
		{"a value that was changed", public, route, `To=x&Body=caf%C3%A9+%2B%26x`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "", wrong},
		{"a parameter more", public, route, `To=x&Body=caf%C3%A9+%2B%26&x=`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "", wrong},
		{"another endpoint", public, "/webhook/twilio/b", `To=x&Body=caf%C3%A9+%2B%26`, "T3U7UmgUy8wq+rsArDqA3t5jwng=", "", wrong},
		{"a port that the setting lacks", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "TCVDh2uhqEwBPpY3gtvmckdNNWU=", "", wrong},
		{"the request's own host", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "+nVFYzjYP82vv98wp6xaxmuppCk=", "", wrong},
		{"an empty token", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "Nq5rxjYgattM53kEyCXY/1+tjgI=", "", wrong},
		{"SHA-256 with no word of it", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "110SaZqBHIKpPOC93p+UNZ4M5BG9fV36hKoLSqz4aig=", "", malformed},
		{"an unknown algorithm", public, route, `To=x&Body=caf%C3%A9+%2B%26`, "fZa736OgcT8QBKy7x1sM8VyljLo=", "algorithm=HMAC_MD5", malformed},
		{"a long form", public, route, "Body=" + strings.Repeat("%C3%A9", 1500) + "&A=" + strings.Repeat("x", 1023), "7y4MjhBzSwEH7nyfeRUTEPQgv4w=", "", ""},
		{"too many parameters", public, route, strings.Repeat("a&", 2001), "zXcqg9l2XoePmbqAMJsXVQJB4KQ=", "", malformed},
		{"not base64", public, route, "", "not base64", "", malformed},
		{"none", public, route, "", "", "", missing},
	} {
		r := signed(c.target, c.signature)
		r.Header.Set("X-Twilio-Webhooks-Signature-Settings", c.settings)
		if got := failureOf(twilio.NewScheme(tokens, []string{"https://other.example.com", c.publicURL}), r, c.body); got.Code != c.want {
			t.Errorf("%s: got %+v, want %q", c.name, got, c.want)
		}
	}
}

func TestSignaturesKeptBesideTheRepository(t *testing.T) {
	text, err := os.ReadFile("../../../../../shared/reference/twilio-signatures.json")
	if err != nil {
		t.Skip("no such signatures")
	}
	var file struct {
		Vectors []struct {
			Name, Secret, URL, Body string
			Headers                 map[string]string
			Valid                   bool
		}
	}
	if err := json.Unmarshal(text, &file); err != nil || len(file.Vectors) == 0 {
		t.Fatalf("read %d signatures: %v", len(file.Vectors), err)
	}
	for _, v := range file.Vectors {
		origin, rest, _ := strings.Cut(v.URL, route)
		r := signed(route+rest, "")
		for name, value := range v.Headers {
			r.Header.Set(name, value)
		}
		if got := failureOf(twilio.NewScheme([]string{v.Secret}, []string{origin}), r, v.Body); (got.Code == "") != v.Valid {
			t.Errorf("%s: got %+v, want valid: %t", v.Name, got, v.Valid)
		}
	}
}

func TestSignCoversTheURLThatTheBridgeWillTry(t *testing.T) {
	for _, c := range []struct{ sendersURL, posted, bridgesURL string }{
		{"", "http://127.0.0.1:8080" + route, "http://127.0.0.1:8080"},
		{public + "/wa", "http://127.0.0.1:8080" + route, public + "/wa"},
		{public + "/wa", public + "/wa" + route, public + "/wa"},
	} {
		for _, body := range []string{"b=1&a=%C3%A9", `{"a":1}`} {
			sent := httptest.NewRequest(http.MethodPost, c.posted, nil)
			twilio.NewScheme(tokens, strings.Fields(c.sendersURL)).Sign(sent, []byte(body))
			received := signed((&url.URL{Path: route, RawQuery: sent.URL.RawQuery}).String(), sent.Header.Get("X-Twilio-Signature"))
			if got := failureOf(twilio.NewScheme(tokens, []string{c.bridgesURL}), received, body); got.Code != "" {
				t.Errorf("%+v with %s: %+v", c, body, got)
			}
		}
	}
}

func FuzzSignature(f *testing.F) {
	const signature = "pUrvwt+xwVelhiu15AHdfiqVMtc="
	f.Add(signature, "b=%32&a=1&a=1")
	f.Add(signature, "a=1&b=3")
	f.Fuzz(func(t *testing.T, header, body string) {
		passed := failureOf(twilio.NewScheme(tokens, []string{public}), signed(route, header), body).Code == ""
		if form, err := url.ParseQuery(body); err == nil && passed != (strings.NewReplacer("\r", "", "\n", "").Replace(header) == signature && signedText(form) == "a1b2") {
			t.Errorf("%q for %q passed: %t", header, body, passed)
		}
	})
}

func signedText(form url.Values) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range slices.Compact(slices.Sorted(slices.Values(form[name]))) {
			text.WriteString(name + value)
		}
	}
	return text.String()
}
