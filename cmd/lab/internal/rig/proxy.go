package rig

import (
	"bytes"
	"context"
	"encoding/binary"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// Proxy forwards TCP on loopback, and can play a bad network.
// A Kafka broker behind one must advertise the proxy's address, or its clients will go around it.
type Proxy struct {
	listener          net.Listener
	target            string
	delay, loginDelay atomic.Int64
	workers           sync.WaitGroup

	mu      sync.Mutex
	era     context.Context // ends when the connections accepted during it are cut
	endEra  context.CancelFunc
	resumed chan struct{} // nil unless silent
}

// StartProxy listens on a free port and forwards to target, which need not be up yet.
func StartProxy(target string) (*Proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{listener: listener, target: target}
	p.era, p.endEra = context.WithCancel(context.Background())
	p.workers.Go(p.accept)
	return p, nil
}

// Address is the host and port to connect to.
func (p *Proxy) Address() string { return p.listener.Addr().String() }

// SetDelay holds bytes for d in each direction, so a round trip grows by twice that.
func (p *Proxy) SetDelay(d time.Duration) { p.delay.Store(int64(d)) }

// SetLoginDelay holds each of Kafka's SaslAuthenticate requests for d more.
func (p *Proxy) SetLoginDelay(d time.Duration) { p.loginDelay.Store(int64(d)) }

// delayOf relies on a login being sent alone, so that its size and key start what is read.
func (p *Proxy) delayOf(data []byte) time.Duration {
	delay := p.delay.Load()
	if len(data) > 6 && int(binary.BigEndian.Uint32(data)) == len(data)-4 && kmsg.Key(binary.BigEndian.Uint16(data[4:])) == kmsg.SASLAuthenticate {
		delay += p.loginDelay.Load()
	}
	return time.Duration(delay)
}

// Cut closes every open connection and drops the bytes on their way. New connections are served.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.endEra()
	p.era, p.endEra = context.WithCancel(context.Background())
}

// Silence keeps connections open, and accepts more, but forwards nothing until Resume.
func (p *Proxy) Silence() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.resumed == nil {
		p.resumed = make(chan struct{})
	}
}

// Resume ends a silence and delivers what was held. To lose that instead, Cut first.
func (p *Proxy) Resume() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.resumed != nil {
		close(p.resumed)
		p.resumed = nil
	}
}

// Close stops listening and closes every connection.
func (p *Proxy) Close() {
	p.listener.Close()
	p.mu.Lock()
	p.endEra()
	p.mu.Unlock()
	p.workers.Wait()
}

func (p *Proxy) accept() {
	for {
		near, err := p.listener.Accept()
		if err != nil {
			return
		}
		p.mu.Lock()
		era := p.era
		p.mu.Unlock()
		p.workers.Go(func() { p.connect(era, near) })
	}
}

func (p *Proxy) connect(era context.Context, near net.Conn) {
	defer near.Close()
	far, err := new(net.Dialer).DialContext(era, "tcp", p.target)
	if err != nil {
		return
	}
	defer far.Close()
	ctx, hangUp := context.WithCancel(era)
	defer hangUp()
	p.workers.Go(func() { p.forward(ctx, far, near); hangUp() })
	p.workers.Go(func() { p.forward(ctx, near, far); hangUp() })
	<-ctx.Done()
}

type chunk struct {
	data []byte
	due  time.Time
}

// forward reads ahead of what it writes, so that a delay adds latency without capping throughput.
func (p *Proxy) forward(ctx context.Context, to, from net.Conn) {
	onTheWire := make(chan chunk, 1024)
	p.workers.Go(func() { p.receive(ctx, from, onTheWire) })
	for c := range onTheWire {
		if wait := time.Until(c.due); wait > 0 {
			_ = Pause(ctx, wait)
		}
		if !p.outlastSilence(ctx) {
			return
		}
		if _, err := to.Write(c.data); err != nil {
			return
		}
	}
}

func (p *Proxy) receive(ctx context.Context, from net.Conn, onTheWire chan<- chunk) {
	defer close(onTheWire)
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		select {
		case onTheWire <- chunk{bytes.Clone(buffer[:n]), time.Now().Add(p.delayOf(buffer[:n]))}:
		case <-ctx.Done():
			return
		}
	}
}

// outlastSilence waits for any silence to end, and reports whether the connection is still wanted.
func (p *Proxy) outlastSilence(ctx context.Context) bool {
	p.mu.Lock()
	resumed := p.resumed
	p.mu.Unlock()
	if resumed != nil {
		select {
		case <-resumed:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}
