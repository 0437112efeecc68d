package e2e

import (
	"bytes"
	byteorder "encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// quirks are what some brokers do and kfake cannot.
type quirks struct {
	// maxRequestBytes, unless 0, is socket.request.max.bytes: a larger request has its connection closed.
	maxRequestBytes uint32
	// editAnswer, unless nil, changes the answer to each produce request.
	editAnswer func(*kmsg.ProduceResponse)

	// oversized counts the connections closed for maxRequestBytes.
	oversized atomic.Int64
}

// newQuirkyBroker gives an embedded broker with quirks.
func newQuirkyBroker(t *testing.T, q *quirks) *broker {
	t.Helper()
	address := rig.FreeAddress()
	k := newFakeBroker(t, kfake.ListenFn(func(network, _ string) (net.Listener, error) {
		listener, err := net.Listen(network, address)
		return quirkyListener{listener, q}, err
	}))
	k.addresses = []string{address}
	return k
}

type quirkyListener struct {
	net.Listener
	quirks *quirks
}

func (l quirkyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &quirkyConn{Conn: conn, quirks: l.quirks}, nil
}

// quirkyConn is the broker's end of a connection.
type quirkyConn struct {
	net.Conn
	quirks *quirks
	unread bytes.Buffer
	// produceVersions has the version of each unanswered produce request, by correlation ID.
	produceVersions sync.Map
}

func (c *quirkyConn) Read(p []byte) (int, error) {
	if c.unread.Len() == 0 {
		if err := c.readRequest(); err != nil {
			return 0, err
		}
	}
	return c.unread.Read(p)
}

func (c *quirkyConn) readRequest() error {
	var header struct {
		Size          uint32
		Key, Version  int16
		CorrelationID uint32
	}
	const sizeBytes = 4
	request := io.TeeReader(c.Conn, &c.unread)
	if err := byteorder.Read(request, byteorder.BigEndian, &header); err != nil {
		return err
	}
	if limit := c.quirks.maxRequestBytes; limit > 0 && header.Size > limit {
		c.quirks.oversized.Add(1)
		return errors.New("the request is too large") // kfake hangs up
	}
	if kmsg.Key(header.Key) == kmsg.Produce {
		c.produceVersions.Store(header.CorrelationID, header.Version)
	}
	_, err := io.CopyN(io.Discard, request, int64(sizeBytes+int(header.Size)-c.unread.Len()))
	return err
}

// Write relies on kfake writing each answer whole: size, correlation ID, an empty set of tags if the version has them, body.
func (c *quirkyConn) Write(frame []byte) (int, error) {
	version, isProduce := c.produceVersions.LoadAndDelete(byteorder.BigEndian.Uint32(frame[4:]))
	if !isProduce || c.quirks.editAnswer == nil {
		return c.Conn.Write(frame)
	}
	answer, bodyAt := kmsg.ProduceResponse{Version: version.(int16)}, 8
	if answer.IsFlexible() {
		bodyAt++
	}
	if err := answer.ReadFrom(frame[bodyAt:]); err != nil {
		return 0, err
	}
	c.quirks.editAnswer(&answer)
	edited := answer.AppendTo(slices.Clone(frame[:bodyAt]))
	byteorder.BigEndian.PutUint32(edited, uint32(len(edited)-4))
	_, err := c.Conn.Write(edited)
	return len(frame), err
}
