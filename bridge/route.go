package bridge

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/schemas"
)

const maxEndpointLength = 64

// route is what a path names. Its provider is empty if the path is not one of ours.
type route struct {
	provider schemas.Provider
	endpoint string
}

// parseRoute stands in for http.ServeMux, which would redirect some paths. Providers do not follow redirects.
func parseRoute(path string) route {
	path = strings.TrimSuffix(path, "/")
	if path == "/webhook" {
		return route{provider: schemas.ProviderMeta}
	}
	rest, isOurs := strings.CutPrefix(path, "/webhook/")
	name, endpoint, hasEndpoint := strings.Cut(rest, "/")
	p := providerNamed(name)
	if !isOurs || p == nil || hasEndpoint && !isEndpoint(endpoint) {
		return route{}
	}
	return route{provider: p.name, endpoint: endpoint}
}

// withoutBase gives a path as it would be with no base path. The routes answer both ways.
func withoutBase(path, base string) string {
	rest, isUnder := strings.CutPrefix(path, base)
	if base == "" || !isUnder || rest != "" && rest[0] != '/' || parseRoute(path).provider != "" {
		return path
	}
	return cmp.Or(rest, "/")
}

// noSuchRoute says what sort of path it was, for the path itself may hold a token and is never logged.
func noSuchRoute(path string) *httpError {
	message := "no such route; webhooks go to /webhook/PROVIDER"
	switch {
	case path == "/":
		message += ", so check that the callback URL has that path, and that no proxy strips it"
	case slices.Contains([]string{"/healthz", "/readyz", "/metrics", "/health", "/ready", "/ping"}, strings.TrimSuffix(path, "/")):
		message = "a health check of this port goes to /; /healthz, /readyz and /metrics are on the admin listener"
	case strings.Contains(path, "//"):
		message += ", and this path has a double slash"
	case strings.HasPrefix(path, "/webhook"):
		message += ", and this path names no provider, or has an endpoint that is not 1 to 64 letters, digits, dots, hyphens and underscores"
	case strings.Contains(path, "/webhook"):
		message += ", and this path has a prefix: set WABRIDGE_BASE_PATH to it, or have the proxy strip it"
	}
	return &httpError{status: http.StatusNotFound, code: codeNotFound, message: message}
}

func isEndpoint(name string) bool {
	isForeign := func(c rune) bool {
		return (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && (c < '0' || c > '9') && c != '.' && c != '_' && c != '-'
	}
	return name != "" && len(name) <= maxEndpointLength && !strings.ContainsFunc(name, isForeign)
}
