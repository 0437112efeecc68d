package connection

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"sync"
	"syscall"
	"time"
)

// Listener gives connections that charge the pool for what they read.
// It does the TLS handshake itself, since only then can the plain text be seen.
type Listener struct {
	net.Listener
	pool *Pool

	tls              *tls.Config
	handshakeTimeout time.Duration
	accepted         chan accepted
	start            sync.Once
	open             context.Context
	close            context.CancelFunc
}

type accepted struct {
	conn net.Conn
	err  error
}

// Listen wraps a listener. With a nil config it is for plain HTTP.
func (p *Pool) Listen(inner net.Listener, config *tls.Config, handshakeTimeout time.Duration) *Listener {
	l := &Listener{Listener: inner, pool: p, tls: config, handshakeTimeout: handshakeTimeout, accepted: make(chan accepted)}
	l.open, l.close = context.WithCancel(context.Background())
	return l
}

// Accept implements [net.Listener].
func (l *Listener) Accept() (net.Conn, error) {
	if l.tls == nil {
		c, err := l.acceptSocket(plainCost)
		if err != nil {
			return nil, err
		}
		return speakHTTP1(c, c.Conn), nil
	}
	l.start.Do(func() { go l.acceptSecure() })
	select {
	case a := <-l.accepted:
		return a.conn, a.err
	case <-l.open.Done():
		return nil, net.ErrClosed
	}
}

// Close also ends the handshakes under way.
func (l *Listener) Close() error {
	l.close()
	return l.Listener.Close()
}

func (l *Listener) acceptSocket(cost int64) (*Conn, error) {
	l.pool.awaitClosing()
	socket, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return l.pool.add(socket, cost), nil
}

// acceptSecure passes errors on, so that the server pauses or stops as it would for its own.
func (l *Listener) acceptSecure() {
	for {
		c, err := l.acceptSocket(tlsCost)
		if err == nil {
			go l.handshake(c)
		} else if !l.deliver(accepted{err: err}) {
			return
		}
	}
}

// handshake passes on one that failed too: net/http meets the same error, and answers and logs it.
// It drops a TCP health check, which hangs up without a word.
func (l *Listener) handshake(c *Conn) {
	secured := tls.Server(c, l.tls)
	_ = c.SetDeadline(time.Now().Add(l.handshakeTimeout)) // it fails only if c is closed, and then so does the handshake
	stop := context.AfterFunc(l.open, func() { c.Close() })
	err := secured.Handshake()
	stop()
	_ = c.SetDeadline(time.Time{})

	var conn net.Conn = secured
	switch {
	case err != nil:
	case secured.ConnectionState().NegotiatedProtocol == "h2":
		c.adjust(func() { c.base = http2Cost })
	default:
		conn = secureHTTP1Conn{speakHTTP1(c, secured), secured}
	}
	isHealthCheck := (errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET)) && !c.hasSpoken()
	if isHealthCheck || !l.deliver(accepted{conn: conn}) {
		c.Close()
		l.pool.remove(c)
	}
}

func (l *Listener) deliver(a accepted) bool {
	select {
	case l.accepted <- a:
		return true
	case <-l.open.Done():
		return false
	}
}

func speakHTTP1(c *Conn, plainText net.Conn) *http1Conn {
	c.http1 = &http1Conn{Conn: plainText, owner: c, isSecure: plainText != c.Conn, inHeaders: true}
	return c.http1
}
