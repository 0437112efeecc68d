package bridge

import (
	"container/list"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
)

// connections caps how many are open. At the cap it closes the oldest that never carried an
// authentic request: turning the newest away would let idle strangers lock providers out.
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
	place   *list.Element
	trusted atomic.Bool
	// certifiedBy is the gate that accepted the client certificate.
	certifiedBy atomic.Pointer[gate]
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
		oldest := cs.strangers.Front().Value.(*connection)
		cs.forget(oldest)
		oldest.cut()
	}
	return context.WithValue(ctx, connectionKey{}, c)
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

func (c *connection) trust() {
	if c == nil || c.trusted.Load() {
		return
	}
	c.trusted.Store(true)
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	c.leaveStrangers()
}

// cut skips the farewell of TLS, which a stranger could stall.
func (c *connection) cut() {
	conn := c.conn
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	conn.Close()
}
