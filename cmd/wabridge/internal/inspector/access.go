package inspector

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Access says who may see the data. The zero value is for a listener on loopback.
type Access struct {
	// Token, unless it is empty, must come with every request for data. The page's own files hold none.
	Token string
	// Hosts are the names that the page may be called by, besides localhost and IP addresses.
	Hosts []string
}

// contentPolicy allows the page's own files, and no way to turn a string into markup or script.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

func (a Access) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cache-Control", "no-store")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		switch {
		case !a.knowsHost(r.Host):
			refuse(w, problemf(http.StatusForbidden, "host_not_allowed", "the page does not answer to this name; open it by its address, or pass --allow-host"))
		case a.Token == "" && isForwarded(r):
			refuse(w, problemf(http.StatusForbidden, "proxy_needs_token", "the request came through a proxy, so the page needs a token; pass --token-file"))
		case isFromAnotherSite(r):
			refuse(w, problemf(http.StatusForbidden, "cross_site", "another site may not use this page"))
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			header.Set("Allow", "GET, HEAD")
			refuse(w, problemf(http.StatusMethodNotAllowed, "read_only", "the page is read-only"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knowsHost defeats DNS rebinding, which needs a name of the other site's. Any port will do, since tunnels change it.
func (a Access) knowsHost(hostAndPort string) bool {
	host := strings.TrimSuffix((&url.URL{Host: hostAndPort}).Hostname(), ".")
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.IsLoopback() || a.Token != ""
	}
	isHost := func(name string) bool { return strings.EqualFold(strings.TrimSuffix(name, "."), host) }
	return isHost("localhost") || slices.ContainsFunc(a.Hosts, isHost)
}

// isForwarded notices a tunnel that was pointed at loopback and rewrites Host.
func isForwarded(r *http.Request) bool {
	return r.Header.Get("Forwarded")+r.Header.Get("X-Forwarded-For")+r.Header.Get("X-Forwarded-Host") != ""
}

// isFromAnotherSite lets a link lead to the page, and nothing else. Another port is another site.
func isFromAnotherSite(r *http.Request) bool {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin", "none":
		return false
	case "": // browsers send it only to HTTPS and to loopback
		origin, err := url.Parse(r.Header.Get("Origin"))
		return err != nil || origin.String() != "" && !strings.EqualFold(origin.Host, r.Host)
	}
	return r.URL.Path != "/" || r.Header.Get("Sec-Fetch-Dest") != "document"
}

// requireToken takes it from a header alone: a URL ends up in logs, and a cookie goes to every port of the host.
func (a Access) requireToken(next http.Handler) http.Handler {
	if a.Token == "" {
		return next
	}
	want := sha256.Sum256([]byte(a.Token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		got := sha256.Sum256([]byte(token)) // so that the time does not tell the length either
		var failure error
		switch {
		case !strings.EqualFold(scheme, "Bearer"):
			failure = problemf(http.StatusUnauthorized, "token_missing", "send the token as Authorization: Bearer")
		case subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			failure = problemf(http.StatusUnauthorized, "token_wrong", "that is not the token of this page")
		default:
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("WWW-Authenticate", `Bearer realm="wabridge"`)
		refuse(w, failure)
	})
}
