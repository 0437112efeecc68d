package bridge

import (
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

func isEndpoint(name string) bool {
	isForeign := func(c rune) bool {
		return (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && (c < '0' || c > '9') && c != '.' && c != '_' && c != '-'
	}
	return name != "" && len(name) <= maxEndpointLength && !strings.ContainsFunc(name, isForeign)
}
