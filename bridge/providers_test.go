package bridge

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/schemas"
)

// The signatures are from another implementation: printf '%s' TEXT | openssl dgst -sha256 -hmac SECRET.
const (
	vectorBody   = `{"a":"é"}`
	vectorTime   = 1767225600
	metaVector   = "f2326a60526935cf837b01026c1627fda1bdd05ba3821db2258bd16c6d216dee"
	ycloudVector = "2f327b5339f6d830b2d357f58fae87c90c33054f277e38a191db63b6b5b6c0c6"
	emptyVector  = "04674c28cf4a4f49fd9937167f715d41bf80f0d0a911a862720a6651e9e7299a" // of the body, with an empty secret
)

var vectorCredentials = Credentials{
	MetaAppSecrets:  []string{"meta-new", "", "meta-old"},
	EnableXUsername: "user", EnableXPassword: "pass",
	YCloudSecrets:    []string{"whsec_new", "whsec_old"},
	RelayTokens:      []string{"relay-new", "", "relay-old"},
	TwilioAuthTokens: []string{"twilio-token"}, PublicURLs: []string{"https://hooks.example.com"},
	InfobipUsername: "other", InfobipPassword: "word",
}

// verdictOn gives the code that a request is refused with, or "" if it is authentic.
func verdictOn(c Credentials, provider schemas.Provider, r *http.Request, body string, now time.Time) string {
	claim, failure := providerNamed(string(provider)).scheme(c).Check(r, now)
	if failure == nil {
		failure = claim.Verify([]byte(body))
	}
	return cmp.Or(failure, &auth.Failure{}).Code
}

func requestWithHeader(target, name, value string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, target, nil)
	r.Header.Set(name, value)
	return r
}

func TestEachProvidersCredentialIsChecked(t *testing.T) {
	const (
		missing, malformed, wrong = "credential_missing", "credential_malformed", "credential_wrong"
		hub, yc, authorization    = "X-Hub-Signature-256", "YCloud-Signature", "Authorization"
	)
	for _, c := range []struct {
		provider            schemas.Provider
		header, value, want string
	}{
		{"meta", hub, "sha256=" + metaVector, ""},
		{"meta", hub, "sha256=" + strings.ToUpper(metaVector), ""},
		{"meta", hub, "sha256=" + emptyVector, wrong},
		{"meta", hub, "sha256=" + metaVector[:62], malformed},
		{"meta", hub, "sha256=" + metaVector[:63] + "g", malformed},
		{"meta", hub, metaVector, malformed},
		{"meta", "X-Hub-Signature", "sha1=" + metaVector[:40], missing},
		{"meta", authorization, "Bearer relay-old", missing},

		{"ycloud", yc, "t=1767225600,s=" + ycloudVector, ""},
		{"ycloud", yc, "s=" + ycloudVector + ", v=2, t=1767225600", ""},
		{"ycloud", yc, "t=1767225601,s=" + ycloudVector, wrong},
		{"ycloud", yc, "t=1767225600,s=" + metaVector, wrong},
		{"ycloud", yc, "t=1767225600000,s=" + ycloudVector, "timestamp_stale"},
		{"ycloud", yc, "t=-1,s=" + ycloudVector, malformed},
		{"ycloud", yc, "t=1767225600", malformed},
		{"ycloud", hub, "sha256=" + metaVector, missing},

		{"enablex", authorization, "Basic dXNlcjpwYXNz", ""},
		{"enablex", authorization, "Basic dXNlcjo=", wrong},     // user:
		{"enablex", authorization, "Basic cGFzczpwYXNz", wrong}, // pass:pass
		{"enablex", authorization, "Bearer pass", malformed},
		{"enablex", hub, "sha256=" + metaVector, missing},

		{"relay", authorization, "Bearer relay-old", ""},
		{"relay", authorization, "bearer  relay-new", ""},
		{"relay", authorization, "Bearer meta-old", wrong},
		{"relay", authorization, "Bearer  ", wrong},
		{"relay", authorization, "Basic YW55OnJlbGF5LW9sZA==", ""}, // any:relay-old
		{"relay", authorization, "Basic cmVsYXktb2xkOg==", wrong},  // relay-old:
		{"relay", authorization, "relay-old", malformed},
		{"relay", "Authorisation", "Bearer relay-old", missing},
		{"relay", hub, "sha256=" + metaVector, missing},

		{"infobip", authorization, "Basic b3RoZXI6d29yZA==", ""},
		{"infobip", authorization, "Basic dXNlcjpwYXNz", wrong},
		{"infobip", authorization, "Bearer word", malformed},
		{"infobip", hub, "sha256=" + metaVector, missing},
	} {
		if got := verdictOn(vectorCredentials, c.provider, requestWithHeader("/", c.header, c.value), vectorBody, time.Unix(vectorTime, 0)); got != c.want {
			t.Errorf("%s with %s: %s: got %q, want %q", c.provider, c.header, c.value, got, c.want)
		}
	}
}

func TestYCloudsTimeMayBeOffByTheToleranceEitherWay(t *testing.T) {
	r := requestWithHeader("/", "YCloud-Signature", "t=1767225600,s="+ycloudVector)
	for off, want := range map[time.Duration]string{
		6 * time.Hour: "", -6 * time.Hour: "", 6*time.Hour + time.Second: "timestamp_stale", -6*time.Hour - time.Second: "timestamp_stale",
	} {
		if got := verdictOn(vectorCredentials, schemas.ProviderYCloud, r, vectorBody, time.Unix(vectorTime, 0).Add(off)); got != want {
			t.Errorf("off by %v: got %q, want %q", off, got, want)
		}
	}
}

func TestAWhiteLabelsHeaderOrURLToken(t *testing.T) {
	renamed := Credentials{YCloudSecrets: []string{"whsec_old"}, YCloudSignatureHeader: "Label-Signature"}
	unsigned := Credentials{YCloudURLToken: "a&b"}
	for _, c := range []struct {
		credentials          Credentials
		target, header, want string
	}{
		{renamed, "/", "Label-Signature", ""},
		{renamed, "/?token=", "YCloud-Signature", "credential_missing"},
		{unsigned, "/?token=a%26b", "Other", ""},
		{unsigned, "/?token=a", "Other", "credential_wrong"},
		{unsigned, "/", "YCloud-Signature", "credential_missing"},
	} {
		r := requestWithHeader(c.target, c.header, "t=1767225600,s="+ycloudVector)
		if got := verdictOn(c.credentials, schemas.ProviderYCloud, r, vectorBody, time.Unix(vectorTime, 0)); got != c.want {
			t.Errorf("%s with %s: got %q, want %q", c.target, c.header, got, c.want)
		}
	}
}

func TestATokenInTheURLIsEnoughWhateverTheHeader(t *testing.T) {
	both := Credentials{RelayTokens: []string{"a+b"}, InfobipURLToken: "a+b", InfobipUsername: "user", InfobipPassword: "pass"}
	onlyToken := Credentials{RelayTokens: []string{"a+b"}, InfobipURLToken: "a+b"}
	for _, provider := range []schemas.Provider{schemas.ProviderRelay, schemas.ProviderInfobip} {
		for _, credentials := range []Credentials{both, onlyToken} {
			for _, c := range []struct{ target, header, want string }{
				{"/?token=a+b", "", ""},
				{"/?x=1&token=a%2Bb", "Basic Og==", ""},
				{"/?token=a", "", "credential_wrong"},
				{"/?token=a", "Basic Og==", "credential_wrong"},
				{"/?token=", "", "credential_missing"},
			} {
				if got := verdictOn(credentials, provider, requestWithHeader(c.target, "Authorization", c.header), "", time.Time{}); got != c.want {
					t.Errorf("%s at %s with %q: got %q, want %q", provider, c.target, c.header, got, c.want)
				}
			}
		}
	}
}

func TestASignedRequestPassesOnlyItsOwnProvider(t *testing.T) {
	if got := vectorCredentials.Providers(); !slices.Equal(got, Providers()) {
		t.Fatalf("the credentials turn on only %v", got)
	}
	for _, signer := range Providers() {
		r := &http.Request{URL: &url.URL{Path: "/"}, Header: http.Header{}}
		if err := (Credentials{}).Sign(signer, r, nil); err == nil {
			t.Errorf("%s signed with no credential", signer)
		}
		if err := vectorCredentials.Sign(signer, r, []byte(vectorBody)); err != nil {
			t.Fatal(err)
		}
		for _, checker := range Providers() {
			if got := verdictOn(vectorCredentials, checker, r, vectorBody, time.Now()); (got == "") != (checker == signer) {
				t.Errorf("signed as %s and checked as %s: got %q", signer, checker, got)
			}
		}
	}
}

// fuzzSignature checks that nothing passes but the one body and signature that the secret has made.
func fuzzSignature(f *testing.F, provider schemas.Provider, name, prefix, signature string) {
	f.Helper()
	f.Add(prefix+signature, vectorBody)
	f.Add(prefix+signature, vectorBody+" ")
	f.Add(prefix+emptyVector, vectorBody)
	f.Fuzz(func(t *testing.T, header, body string) {
		passed := verdictOn(vectorCredentials, provider, requestWithHeader("/", name, header), body, time.Unix(vectorTime, 0)) == ""
		if passed && (body != vectorBody || !strings.Contains(strings.ToLower(header), signature)) {
			t.Errorf("%q passed for %q", header, body)
		}
	})
}

func FuzzMetaSignature(f *testing.F) {
	fuzzSignature(f, schemas.ProviderMeta, "X-Hub-Signature-256", "sha256=", metaVector)
}

func FuzzYCloudSignature(f *testing.F) {
	fuzzSignature(f, schemas.ProviderYCloud, "YCloud-Signature", "t="+strconv.Itoa(vectorTime)+",s=", ycloudVector)
}

func FuzzAuthorization(f *testing.F) {
	f.Add("Basic dXNlcjpwYXNz")
	f.Add("Bearer relay-old")
	f.Fuzz(func(t *testing.T, header string) {
		r := requestWithHeader("/", "Authorization", header)
		username, password, _ := r.BasicAuth()
		if passed := verdictOn(vectorCredentials, schemas.ProviderEnableX, r, "", time.Time{}) == ""; passed != (username == "user" && password == "pass") {
			t.Errorf("for EnableX, %q passed: %t", header, passed)
		}
		words := strings.Fields(header)
		if password != "" {
			words = []string{"Basic", password}
		}
		if verdictOn(vectorCredentials, schemas.ProviderRelay, r, "", time.Time{}) == "" && (len(words) != 2 || words[1] != "relay-old" && words[1] != "relay-new") {
			t.Errorf("for a relay, %q passed", header)
		}
	})
}
