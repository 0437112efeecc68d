package e2e

import (
	"crypto/tls"
	"io"
	"net"
	"strings"
	"testing"
)

func dialTCP(t *testing.T, address string) *net.TCPConn {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(patient(t), "tcp", address)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	deadline, _ := patient(t).Deadline()
	must(t, conn.SetDeadline(deadline))
	return conn.(*net.TCPConn)
}

// hangUp waits until the other side has done so too.
func hangUp(t *testing.T, conn *net.TCPConn) {
	t.Helper()
	must(t, conn.CloseWrite())
	_, err := io.Copy(io.Discard, conn)
	must(t, err)
}

// checkTCP connects and says nothing, as load balancers do. Some end with a reset, and some in good order.
func checkTCP(t *testing.T, address string) {
	t.Helper()
	reset := dialTCP(t, address)
	must(t, reset.SetLinger(0))
	must(t, reset.Close())
	hangUp(t, dialTCP(t, address))
}

func TestATCPHealthCheckIsNotLogged(t *testing.T) {
	t.Parallel()
	secure, _ := startTLSBridge(t, nil)
	for _, b := range []*testBridge{secure, startBridge(t, nil)} {
		b.awaitLog(t, "Kafka is ready")
		before := len(b.Log())
		checkTCP(t, b.Address())
		checkTCP(t, b.Settings["ADMIN_LISTEN"])
		b.stop(t)
		wantNoMention(t, b.Log()[before:], `"level":"warn"`, `"level":"error"`, "http: ")
	}
}

func TestAFailedHandshakeIsLogged(t *testing.T) {
	t.Parallel()
	for cause, fail := range map[string]func(*testing.T, *net.TCPConn){
		"bad certificate": func(t *testing.T, conn *net.TCPConn) {
			t.Helper()
			if tls.Client(conn, &tls.Config{ServerName: "127.0.0.1"}).Handshake() == nil {
				t.Error("a client with no CA trusted the certificate")
			}
		},
		"EOF": func(t *testing.T, conn *net.TCPConn) {
			t.Helper()
			_, err := io.Copy(conn, strings.NewReader("\x16\x03\x01")) // how a handshake begins
			must(t, err)
			hangUp(t, conn)
		},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			b, _ := startTLSBridge(t, nil)
			fail(t, dialTCP(t, b.Address()))
			b.awaitLog(t, `"level":"warn"`, "TLS handshake error", cause)
		})
	}
}
