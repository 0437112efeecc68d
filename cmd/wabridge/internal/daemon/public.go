package daemon

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

func (d *daemon) handler() *bridge.Handler {
	s := d.Settings
	config := bridge.Config{
		Access: d.access(s), Numbers: s.Numbers(), Publisher: unreadyOnStop{d.publisher, d}, Metrics: d.registry, Observe: d.Observe, Trace: d.tracer.Requests(), Budget: d.budget,
		BasePath: string(s.BasePath), AckTimeout: s.AckTimeout, MaxBodyBytes: int64(s.MaxBodyBytes), MaxInflightBytes: int64(s.MaxInflightBytes),
	}
	if d.Observe == nil {
		config.Log, config.ReuseEvents = d.Log, true
	}
	return bridge.NewHandler(config)
}

// access completes the public URLs. Where there is none, which only dev allows a provider that needs one, the listener's own stands in.
func (d *daemon) access(s *settings.Settings) bridge.Access {
	access, scheme := s.Access(), "http"
	if s.Certificate() != nil {
		scheme = "https"
	}
	for _, address := range s.PublicURLs {
		// With the base path in it, a URL may be that of a proxy that strips it, or of one that does not.
		if origin, hasBase := strings.CutSuffix(strings.TrimRight(address, "/"), string(s.BasePath)); hasBase && s.BasePath != "" {
			access.Credentials.PublicURLs = append(slices.Clip(access.Credentials.PublicURLs), origin)
		}
	}
	if len(s.PublicURLs) == 0 {
		for _, host := range []string{"127.0.0.1", "localhost", "[::1]"} {
			access.Credentials.PublicURLs = append(access.Credentials.PublicURLs, fmt.Sprintf("%s://%s:%d", scheme, host, d.port))
		}
	}
	return access
}

func (d *daemon) publicServer(handler *bridge.Handler) *http.Server {
	s := d.Settings
	config := bridge.ServerConfig{
		MaxConnections: s.MaxConnections, MaxHeaderBytes: int(s.MaxHeaderBytes),
		ReadHeaderTimeout: s.ReadHeaderTimeout, ReadTimeout: s.ReadTimeout,
	}
	if s.Certificate() != nil {
		config.Certificate = func() *tls.Certificate { return d.latest.Load().Certificate() }
	}
	return handler.Server(config)
}

// unreadyOnStop has the public listener agree with /readyz during a shutdown.
type unreadyOnStop struct {
	bridge.Publisher
	daemon *daemon
}

func (p unreadyOnStop) Ready() error { return p.daemon.ready() }
