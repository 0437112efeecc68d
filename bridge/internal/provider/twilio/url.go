package twilio

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// bothPortForms gives a URL without its port and with it. Twilio signs either, and its own SDKs try both.
func bothPortForms(address string) []string {
	u, err := url.Parse(address)
	if err != nil {
		return nil
	}
	port := u.Port()
	host := strings.TrimSuffix(u.Host, ":"+port)
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[u.Scheme]
	}
	start := u.Scheme + "://" + host
	return []string{start + u.EscapedPath(), start + ":" + port + u.EscapedPath()}
}

// targetOf gives the path and the query as they were sent.
func targetOf(r *http.Request) string {
	if strings.HasPrefix(r.RequestURI, "/") {
		return r.RequestURI
	}
	return r.URL.RequestURI()
}

// withURLs adds to a failure the URLs that it is about. The query is left out, as it may hold anything.
func (s Scheme) withURLs(r *http.Request, failure *auth.Failure) *auth.Failure {
	if failure == nil {
		return nil
	}
	path, _, _ := strings.Cut(targetOf(r), "?")
	failure.Detail = "no public URL is set"
	if len(s.publicURLs) > 0 {
		failure.Detail = "the URL tried was " + strings.Join(s.publicURLs, path+", ") + path
	}
	return failure
}

// urlToSign is the URL that is posted to, unless that goes round the public ones straight to the bridge.
func (s Scheme) urlToSign(u *url.URL) string {
	posted := u.Scheme + "://" + u.Host + u.RequestURI()
	isPublic := func(address string) bool { return strings.HasPrefix(posted, address+"/") }
	if len(s.publicURLs) == 0 || slices.ContainsFunc(s.signedURLs, isPublic) {
		return posted
	}
	return s.publicURLs[0] + u.RequestURI()
}
