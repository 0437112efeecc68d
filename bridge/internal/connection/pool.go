// Package connection bounds the open connections, by their number and by their memory.
//
// When either is spent it closes an old one, since turning the newest away would let idle ones lock providers out.
package connection

import (
	"container/list"
	"context"
	"net"
	"net/http"
	"sync"
)

const (
	// leastBudget lets a pool of few connections hold ones that are not plain.
	leastBudget = 4 << 20
	heavyCost   = 192 << 10
)

// Pool is the open connections of one server.
type Pool struct {
	max    int
	budget int64

	mu   sync.Mutex
	open map[*Conn]struct{}
	// unmetered has those that did not come from a [Listener].
	unmetered map[net.Conn]*Conn
	// strangers never carried an authentic request. The oldest is first.
	strangers list.List
	// heavy are those of them that take more than a provider's would.
	heavy list.List
	// Of used, strangers have strangersUse. closing is beside it, for those that were cut and have not ended yet.
	used, strangersUse, closing, lent int64
	ended                             sync.Cond
}

// NewPool holds at most so many, and has the memory that they take with plain HTTP.
func NewPool(connections int) *Pool {
	p := &Pool{
		max: connections, budget: max(int64(connections)*plainCost, leastBudget),
		open: map[*Conn]struct{}{}, unmetered: map[net.Conn]*Conn{},
	}
	p.ended.L = &p.mu
	return p
}

type contextKey struct{}

// Of gives the connection of a request, or nil if its server has no pool. Every method of [Conn] takes nil.
func Of(r *http.Request) *Conn {
	c, _ := r.Context().Value(contextKey{}).(*Conn)
	return c
}

// Context is for [http.Server.ConnContext].
func (p *Pool) Context(ctx context.Context, conn net.Conn) context.Context {
	c := meteredOf(conn)
	if c == nil {
		c = p.add(socketOf(conn), plainCost)
		p.mu.Lock()
		p.unmetered[conn] = c
		p.mu.Unlock()
	}
	return context.WithValue(ctx, contextKey{}, c)
}

// Changed is for [http.Server.ConnState].
func (p *Pool) Changed(conn net.Conn, state http.ConnState) {
	if h1, ok := conn.(interface{ expectHeaders() }); ok && state == http.StateIdle {
		h1.expectHeaders()
	}
	if state != http.StateClosed {
		return
	}
	c := meteredOf(conn)
	if c == nil {
		p.mu.Lock()
		c = p.unmetered[conn]
		delete(p.unmetered, conn)
		p.mu.Unlock()
	}
	p.remove(c)
}

// Lend gives up that many bytes of the budget, or takes them back if negative. A quarter is never lent.
func (p *Pool) Lend(bytes int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lent += bytes
	p.trim(nil)
}

func (p *Pool) add(socket net.Conn, cost int64) *Conn {
	c := &Conn{Conn: socket, pool: p, base: cost}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.open[c] = struct{}{}
	c.place = p.strangers.PushBack(c)
	p.setCharge(c, cost)
	p.trim(c)
	return c
}

// awaitClosing keeps a flood from making connections faster than those that were cut for it can end.
func (p *Pool) awaitClosing() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.isBehind() {
		p.ended.Wait()
	}
}

func (p *Pool) isBehind() bool { return p.closing > p.budget/8 }

func (p *Pool) charge(c *Conn, bytes int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, isOpen := p.open[c]; isOpen {
		p.setCharge(c, bytes)
		p.trim(c)
	} else {
		p.setClosing(c, bytes)
	}
}

func (p *Pool) setCharge(c *Conn, bytes int64) {
	p.used += bytes - c.charged
	if c.place != nil {
		p.strangersUse += bytes - c.charged
	}
	c.charged = bytes
	p.weigh(c)
}

func (p *Pool) weigh(c *Conn) {
	if isHeavy := c.place != nil && c.charged >= heavyCost; isHeavy && c.heavyPlace == nil {
		c.heavyPlace = p.heavy.PushBack(c)
	} else if !isHeavy && c.heavyPlace != nil {
		p.heavy.Remove(c.heavyPlace)
		c.heavyPlace = nil
	}
}

// trim cuts connections until the rest fit. If no other can be spared, it cuts the one that has just come or grown.
func (p *Pool) trim(cause *Conn) {
	room := max(p.budget-p.lent, p.budget/4)
	for len(p.open) > p.max || p.used > room {
		c := p.leastNeeded(room)
		if c == nil {
			c, cause = cause, nil
		}
		if _, isOpen := p.open[c]; !isOpen {
			return
		}
		p.setClosing(c, c.charged)
		p.forget(c)
		c.isCut.Store(true)
		c.Close() // with no farewell of TLS, which a stranger could stall
	}
}

// leastNeeded is a heavy stranger, or else the oldest. While strangers are few it is the one idle longest
// instead, or each newcomer would push out the last before that could prove itself.
func (p *Pool) leastNeeded(room int64) (spare *Conn) {
	if heavy := p.heavy.Front(); heavy != nil && p.used > room {
		return heavy.Value.(*Conn)
	}
	if p.strangers.Len() <= max(p.max/2, 1) && p.strangersUse <= room/2 {
		for c := range p.open {
			if c.place == nil && c.authentic.Load() == 0 && (spare == nil || c.lastUsed.Load() < spare.lastUsed.Load()) {
				spare = c
			}
		}
	}
	if oldest := p.strangers.Front(); spare == nil && oldest != nil {
		return oldest.Value.(*Conn)
	}
	return spare
}

func (p *Pool) trust(c *Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.leaveStrangers(c)
}

func (p *Pool) leaveStrangers(c *Conn) {
	if c.place != nil {
		p.strangers.Remove(c.place)
		p.strangersUse -= c.charged
		c.place = nil
		p.weigh(c)
	}
}

func (p *Pool) forget(c *Conn) {
	p.leaveStrangers(c)
	p.setCharge(c, 0)
	delete(p.open, c)
}

func (p *Pool) setClosing(c *Conn, bytes int64) {
	p.closing += bytes - c.closing
	if c.closing = bytes; !p.isBehind() {
		p.ended.Broadcast()
	}
}

// remove is for one that is closed. Its streams stay charged until their handlers end.
func (p *Pool) remove(c *Conn) {
	p.mu.Lock()
	p.forget(c)
	p.mu.Unlock()
	c.isCut.Store(true)
	c.adjust(func() { c.isClosed, c.asked = true, -1 })
}
