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

	"github.com/wabridge/wabridge/bridge/internal/connection"
)

// noIdleTimeout leaves it to the pool to close connections. Load balancers answer 502 if the server closes first,
// and net/http's timer would keep an HTTP/2 connection that was cut in memory until it fires.
const noIdleTimeout = -1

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

// Server makes a server for the handler that is fit to face the internet. Start it with [Handler.Serve].
// Its own Serve and ServeTLS work too, but then only the number of connections is bounded, and not their memory.
func (h *Handler) Server(config ServerConfig) *http.Server {
	open := connection.NewPool(cmp.Or(config.MaxConnections, 4096))
	h.connections = open
	h.budget.working.BorrowFrom(open.Lend)
	readTimeout := cmp.Or(config.ReadTimeout, 20*time.Second)
	server := &http.Server{
		Handler:           h,
		MaxHeaderBytes:    cmp.Or(config.MaxHeaderBytes, 16<<10),
		ReadHeaderTimeout: cmp.Or(config.ReadHeaderTimeout, 5*time.Second),
		ReadTimeout:       readTimeout,
		IdleTimeout:       noIdleTimeout,
		ConnContext:       open.Context,
		ConnState:         open.Changed,
		ErrorLog:          log.New(connectionLog{h.reporter.log}, "", 0),
		HTTP2: &http.HTTP2Config{
			MaxConcurrentStreams: 100, MaxReadFrameSize: 16 << 10, WriteByteTimeout: readTimeout,
			// What is received waits in memory until a handler reads it.
			MaxReceiveBufferPerConnection: 512 << 10, MaxReceiveBufferPerStream: 512 << 10,
		},
	}
	if config.Certificate != nil {
		server.TLSConfig = &tls.Config{
			MinVersion:     tls.VersionTLS12,
			NextProtos:     []string{"h2", "http/1.1"},
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return config.Certificate(), nil },
		}
		if h.policy.Load().MetaClientCAs != nil {
			// Only asked for here: resellers share the port, and have none.
			server.TLSConfig.ClientAuth = tls.RequestClientCert
		}
	}
	return server
}

// Serve runs the last server that [Handler.Server] made, with TLS if that has a certificate.
// It charges each connection for what it reads, and closes one whose headers have too many lines.
func (h *Handler) Serve(server *http.Server, listener net.Listener) error {
	return server.Serve(h.connections.Listen(listener, server.TLSConfig.Clone(), min(server.ReadHeaderTimeout, server.ReadTimeout)))
}

// connectionLog gives net/http's complaints one message, so that they are sampled together.
type connectionLog struct{ log *zap.Logger }

func (l connectionLog) Write(line []byte) (int, error) {
	l.log.Warn("a connection failed", zap.String("cause", strings.TrimSpace(string(line))))
	return len(line), nil
}
