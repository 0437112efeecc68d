package connection

import (
	"bytes"
	"crypto/tls"
	"errors"
	"net"
	"sync/atomic"
)

// MaxHeaderLines bounds a request's headers. net/http bounds only their bytes, and a short line takes 25 times its size.
const MaxHeaderLines = 200

// netHTTPBuffer is the most that net/http reads ahead. It asks for more only to fill a body's own buffer.
const netHTTPBuffer = 4 << 10

var errTooManyLines = errors.New("the request has too many header lines")

// http1Conn is the plain text of an HTTP/1 connection. It counts the header lines that net/http has taken and waits for the end of.
//
// It parses nothing: if net/http reads again before the handler has begun, all that it was given was headers.
type http1Conn struct {
	net.Conn
	owner    *Conn
	isSecure bool

	hasSkipped atomic.Bool

	// But for readByte, net/http never reads, calls a handler or changes state at the same time.
	inHeaders bool
	// head has the headers so far. last has the last read, which may reach into a body or a later request.
	head, last tally
	// isLastHeaders is false while the last read is the previous request's.
	isLastHeaders bool
	carried       tally
}

type tally struct{ lines, bytes int }

func (t tally) cost() int64 { return int64(t.lines*lineCost + t.bytes) }

func (c *http1Conn) Read(b []byte) (int, error) {
	if cap(b) == 1 {
		return c.readByte(b)
	}
	c.hasSkipped.Store(false)
	if c.inHeaders {
		if err := c.countHeaders(); err != nil {
			return 0, err
		}
	}
	n, err := c.Conn.Read(b)
	c.last, c.isLastHeaders = tally{}, c.inHeaders
	if len(b) <= netHTTPBuffer {
		c.last = tally{bytes.Count(b[:n], []byte("\n")), n}
	}
	if c.isSecure {
		c.owner.adjust(func() { c.owner.unexplained -= int64(n) })
	}
	return n, err
}

// readByte gives nothing unless it is asked twice. net/http reads a byte beside each handler, to learn whether the
// sender hangs up. The handler would go on all the same, so that would only cost a system call and two wake-ups.
func (c *http1Conn) readByte(b []byte) (int, error) {
	if !c.hasSkipped.Swap(true) {
		return 0, nil
	}
	return c.Conn.Read(b)
}

func (c *http1Conn) countHeaders() error {
	if c.isLastHeaders {
		c.head = tally{c.head.lines + c.last.lines, c.head.bytes + c.last.bytes}
	} else {
		c.carried = c.last
	}
	if c.head.lines > 1+MaxHeaderLines {
		// To this error net/http answers nothing, and closes the connection.
		return &net.OpError{Op: "read", Net: "tcp", Err: errTooManyLines}
	}
	c.owner.adjust(func() { c.owner.headers = c.head.cost() + c.carried.cost() })
	return nil
}

func (c *http1Conn) headersEnded(cost int64) {
	c.inHeaders = false
	c.owner.adjust(func() { c.owner.headers = cost })
}

func (c *http1Conn) expectHeaders() {
	c.inHeaders, c.isLastHeaders, c.head, c.carried = true, false, tally{}, tally{}
}

func (c *http1Conn) metered() *Conn { return c.owner }

// CloseWrite lets net/http end an answer before it hangs up on a sender.
func (c *http1Conn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

// secureHTTP1Conn has the method by which net/http fills in a request's TLS.
type secureHTTP1Conn struct {
	*http1Conn
	secured *tls.Conn
}

func (c secureHTTP1Conn) ConnectionState() tls.ConnectionState { return c.secured.ConnectionState() }
