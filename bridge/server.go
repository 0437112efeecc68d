package bridge

import (
	"cmp"
	"crypto/tls"
	"log"
	"net"
	"net/http"
	"strings"
	"time"

	"go.uber.org/zap"
)

// idleTimeout outlasts that of the usual load balancers, which answer 502 if the server closes first.
const idleTimeout = 11 * time.Minute

// ServerConfig holds the limits that apply before a request is authentic. One that is 0 has its default.
type ServerConfig struct {
	MaxConnections    int
	MaxHeaderBytes    int
	ReadHeaderTimeout time.Duration
	// ReadTimeout is for the whole request, with its body.
	ReadTimeout time.Duration
	// Certificate, if not nil, turns TLS on. It is called for each handshake, so the certificate may rotate.
	Certificate func() *tls.Certificate
}

// Server makes a server for the handler that is fit to face the internet. With a certificate, start it with ServeTLS.
func (h *Handler) Server(config ServerConfig) *http.Server {
	open := &connections{max: cmp.Or(config.MaxConnections, 4096), open: map[net.Conn]*connection{}}
	readTimeout := cmp.Or(config.ReadTimeout, 20*time.Second)
	server := &http.Server{
		Handler:           h,
		MaxHeaderBytes:    cmp.Or(config.MaxHeaderBytes, 16<<10),
		ReadHeaderTimeout: cmp.Or(config.ReadHeaderTimeout, 5*time.Second),
		ReadTimeout:       readTimeout,
		IdleTimeout:       idleTimeout,
		ConnContext:       open.accepted,
		ConnState:         open.changed,
		ErrorLog:          log.New(connectionLog{h.reporter.log}, "", 0),
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: 100, MaxReadFrameSize: 16 << 10, WriteByteTimeout: readTimeout},
	}
	if config.Certificate != nil {
		server.TLSConfig = &tls.Config{
			MinVersion:     tls.VersionTLS12,
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return config.Certificate(), nil },
		}
		if h.policy.Load().MetaClientCAs != nil {
			// Only asked for here: resellers share the port, and have none.
			server.TLSConfig.ClientAuth = tls.RequestClientCert
		}
	}
	return server
}

// connectionLog gives net/http's complaints one message, so that they are sampled together.
type connectionLog struct{ log *zap.Logger }

func (l connectionLog) Write(line []byte) (int, error) {
	l.log.Warn("a connection failed", zap.String("cause", strings.TrimSpace(string(line))))
	return len(line), nil
}
