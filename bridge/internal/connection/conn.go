package connection

import (
	"container/list"
	"crypto/tls"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// What net/http and crypto/tls take, as measured: goroutines, buffers and state.
const (
	plainCost  = 20 << 10
	tlsCost    = 36 << 10
	http2Cost  = 72 << 10
	streamCost = 24 << 10
	// lineCost is for a header line, beside its text.
	lineCost = 128

	// A byte that was read and is not known to be body may lie in a buffer that has doubled, or may have asked for an answer
	// that waits. Those are unfinished handshakes and header blocks, and HTTP/2's queues, which all have limits of their own.
	unexplainedFactor, maxUnexplainedCost = 4, 1 << 20
	// step spares the pool's mutex the small changes. The costs above include one.
	step = 4 << 10
)

// Conn is an open connection. It reads from the socket, and charges the pool for what that may cost.
type Conn struct {
	net.Conn
	pool *Pool

	// The pool's mutex guards these. The places are in its lists, or nil.
	place, heavyPlace *list.Element
	charged, closing  int64

	// authentic counts such requests under way, and lastUsed is when the latest came, in Unix nanoseconds, or 0.
	authentic atomic.Int32
	lastUsed  atomic.Int64
	isCut     atomic.Bool
	// Certified is for the caller to remember who accepted the client certificate.
	Certified atomic.Value

	mu sync.Mutex
	// base is for the protocol, buffer for TLS records, headers for HTTP/1's request, and streams for those of HTTP/2.
	base, buffer, headers, streams int64
	isClosed                       bool
	unexplained                    int64
	// asked is what the pool was last asked for.
	asked int64
	// http1 is nil unless the connection speaks that, and came from a [Listener].
	http1 *http1Conn
}

// Read is for TLS. Plain HTTP reads the socket itself.
func (c *Conn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.adjust(func() { c.buffer, c.unexplained = max(c.buffer, int64(len(b))), c.unexplained+int64(n) })
	return n, err
}

// hasSpoken reports whether a byte has come. It holds until the handshake ends, since none is explained before.
func (c *Conn) hasSpoken() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.unexplained > 0
}

func (c *Conn) adjust(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	c.unexplained = max(c.unexplained, 0)
	cost := c.streams
	if !c.isClosed {
		cost += c.base + (c.buffer+c.headers+min(c.unexplained*unexplainedFactor, maxUnexplainedCost))/step*step
	}
	if cost != c.asked {
		c.asked = cost
		c.pool.charge(c, cost)
	}
}

// Head is what a request's line and headers take.
type Head struct {
	Lines int
	cost  int64
}

// Enter charges for a request whose handler has begun, until Leave.
func (c *Conn) Enter(r *http.Request) Head {
	head := Head{Lines: 1, cost: int64(len(r.RequestURI) + len(r.Host))} // net/http has taken Host out
	for name, values := range r.Header {
		head.Lines += len(values)
		for _, value := range values {
			head.cost += int64(len(name) + len(value) + lineCost)
		}
	}
	switch {
	case c == nil:
	case c.http1 != nil:
		c.http1.headersEnded(head.cost)
	case r.ProtoMajor > 1:
		c.adjust(func() { c.streams += head.cost + streamCost })
	}
	return head
}

// Leave ends the charge of a stream. That of HTTP/1 lasts until the connection is idle, since net/http may go on reading.
func (c *Conn) Leave(r *http.Request, head Head) {
	if c != nil && r.ProtoMajor > 1 {
		c.adjust(func() { c.streams -= head.cost + streamCost })
	}
}

// Explain says that so many of the bytes that were read were body, which has a budget of its own.
func (c *Conn) Explain(bytes int) {
	if c != nil && c.http1 == nil {
		c.adjust(func() { c.unexplained -= int64(bytes) })
	}
}

// IsCut reports whether it has been closed. HTTP/2 goes on starting the requests that it has read.
func (c *Conn) IsCut() bool { return c != nil && c.isCut.Load() }

// IsProven reports whether it has carried an authentic request.
func (c *Conn) IsProven() bool { return c != nil && c.lastUsed.Load() != 0 }

// Begin notes an authentic request. It keeps the connection open until End.
func (c *Conn) Begin(now time.Time) {
	if c == nil {
		return
	}
	c.authentic.Add(1)
	if isFirst := c.lastUsed.Swap(now.UnixNano()) == 0; isFirst {
		c.pool.trust(c)
	}
	c.adjust(func() { c.unexplained = 0 }) // or the framing of all its requests would add up
}

// End follows Begin.
func (c *Conn) End() {
	if c != nil {
		c.authentic.Add(-1)
	}
}

// meteredOf finds the Conn under what a [Listener] gave, and is nil for any other.
func meteredOf(conn net.Conn) *Conn {
	if h1, ok := conn.(interface{ metered() *Conn }); ok {
		return h1.metered()
	}
	c, _ := socketOf(conn).(*Conn)
	return c
}

func socketOf(conn net.Conn) net.Conn {
	if secured, ok := conn.(*tls.Conn); ok {
		return secured.NetConn()
	}
	return conn
}
