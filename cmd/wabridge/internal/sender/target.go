package sender

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// Target is where bodies go. Its zero value is the bridge on this machine.
type Target struct {
	url      url.URL
	endpoint string
}

var (
	endpointName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)
	webhookRoute = regexp.MustCompile(`/webhook/([a-z]+)(/[^/]+)?/?$`)
)

// ParseTarget reads the flags --url and --endpoint. Either may be empty.
func ParseTarget(address, endpoint string) (Target, error) {
	t := Target{endpoint: endpoint}
	if endpoint != "" && !endpointName.MatchString(endpoint) {
		return Target{}, errors.New("--endpoint must be 1 to 64 letters, digits, dots, hyphens and underscores")
	}
	if address == "" {
		return t, nil
	}
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	// The address is not quoted back, as it may hold a token.
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return Target{}, errors.New("--url must look like http://host:port or https://host")
	}
	if t.url = *parsed; t.isRoute() && endpoint != "" {
		return Target{}, errors.New("a --url with a path is the whole route: put the endpoint there, or leave the path out")
	}
	return t, nil
}

// Provider gives the provider that the URL's path names, if any.
func (t Target) Provider() schemas.Provider {
	if match := webhookRoute.FindStringSubmatch(t.url.Path); match != nil && slices.Contains(bridge.Providers(), schemas.Provider(match[1])) {
		return schemas.Provider(match[1])
	}
	return ""
}

func (t Target) isRoute() bool { return strings.Trim(t.url.Path, "/") != "" }

func (t Target) route(provider schemas.Provider, endpoint string) string {
	if !t.isRoute() {
		t.url.Path = strings.TrimSuffix("/webhook/"+string(provider)+"/"+cmp.Or(t.endpoint, endpoint), "/")
	}
	return t.url.String()
}

// dialable turns an address to listen on into one to connect to.
func dialable(listen string) string {
	host, port, err := net.SplitHostPort(listen)
	if ip, _ := netip.ParseAddr(host); err == nil && (host == "" || ip.IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return listen
}
