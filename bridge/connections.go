package bridge

import (
	"container/list"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// connections caps how many are open. At the cap it closes an old one, since turning the newest away would let idle ones lock providers out.
type connections struct {
	max int

	mu        sync.Mutex
	open      map[net.Conn]*connection
	strangers list.List
}

type connection struct {
	owner *connections
	conn  net.Conn
	// place is in the owner's strangers, and nil once trusted or closed.
	place *list.Element
	// requests counts the authentic ones under way, and lastUsed is when the latest came, in Unix nanoseconds, or 0.
	requests atomic.Int32
	lastUsed atomic.Int64
	// certifiedBy is the policy that accepted the client certificate.
	certifiedBy atomic.Pointer[accessPolicy]
}

type connectionKey struct{}

// connectionOf is nil on a server that [Handler.Server] did not make.
func connectionOf(r *http.Request) *connection {
	c, _ := r.Context().Value(connectionKey{}).(*connection)
	return c
}

func (cs *connections) accepted(ctx context.Context, conn net.Conn) context.Context {
	c := &connection{owner: cs, conn: conn}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.open[conn] = c
	c.place = cs.strangers.PushBack(c)
	if len(cs.open) > cs.max {
		spare := cs.leastNeeded()
		cs.forget(spare)
		spare.cut()
	}
	return context.WithValue(ctx, connectionKey{}, c)
}

// leastNeeded is the oldest that never carried an authentic request. While those are few it is the one
// idle longest instead, or each newcomer would push out the last before that could prove itself.
func (cs *connections) leastNeeded() *connection {
	spare := cs.strangers.Front().Value.(*connection)
	if cs.strangers.Len() > max(cs.max/2, 1) {
		return spare
	}
	for _, c := range cs.open {
		if c.place == nil && c.requests.Load() == 0 && (spare.place != nil || c.lastUsed.Load() < spare.lastUsed.Load()) {
			spare = c
		}
	}
	return spare
}

func (cs *connections) changed(conn net.Conn, state http.ConnState) {
	if state != http.StateClosed {
		return
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c := cs.open[conn]; c != nil {
		cs.forget(c)
	}
}

func (cs *connections) forget(c *connection) {
	delete(cs.open, c.conn)
	c.leaveStrangers()
}

func (c *connection) leaveStrangers() {
	if c.place != nil {
		c.owner.strangers.Remove(c.place)
		c.place = nil
	}
}

// begin notes an authentic request. It keeps the connection open until end.
func (c *connection) begin(now time.Time) {
	if c == nil {
		return
	}
	c.requests.Add(1)
	if isFirst := c.lastUsed.Swap(now.UnixNano()) == 0; isFirst {
		c.owner.mu.Lock()
		defer c.owner.mu.Unlock()
		c.leaveStrangers()
	}
}

func (c *connection) end() {
	if c != nil {
		c.requests.Add(-1)
	}
}

// cut skips the farewell of TLS, which a stranger could stall.
func (c *connection) cut() {
	conn := c.conn
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	conn.Close()
}
