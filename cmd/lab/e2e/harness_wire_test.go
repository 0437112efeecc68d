package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// wire is a connection to the public listener, for requests that are slow, unfinished or malformed.
type wire struct {
	*net.TCPConn
	answers *bufio.Reader
}

func (b *testBridge) dial(t *testing.T) wire {
	t.Helper()
	conn, err := net.Dial("tcp", b.Address())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	return wire{conn.(*net.TCPConn), bufio.NewReader(conn)}
}

// postHead is a POST to Meta's route up to where its body starts.
func postHead(header http.Header, lines ...string) string {
	var head strings.Builder
	head.WriteString("POST /webhook HTTP/1.1\r\nHost: wabridge\r\n")
	_ = header.Write(&head) // a Builder does not fail
	return head.String() + strings.Join(lines, "\r\n") + "\r\n\r\n"
}

func contentLength(bytes int) string { return fmt.Sprintf("Content-Length: %d", bytes) }

// beginPost returns when the bridge has started to read the body, none of which has been sent.
func (b *testBridge) beginPost(t *testing.T, header http.Header, length int) wire {
	t.Helper()
	w := b.dial(t)
	w.send(t, postHead(header, contentLength(length), "Expect: 100-continue"))
	if answer := w.answer(t); answer.Status != http.StatusContinue {
		t.Fatalf("want a 100, got %d %s", answer.Status, answer.Body)
	}
	return w
}

func (w wire) send(t *testing.T, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	must(t, err)
}

func (w wire) answer(t *testing.T) rig.Answer {
	t.Helper()
	response, err := http.ReadResponse(w.answers, nil)
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return rig.Answer{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

// wantHangUp reads until the bridge closes the connection.
func (w wire) wantHangUp(t *testing.T) {
	t.Helper()
	said, err := io.ReadAll(w.answers)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("the bridge kept the connection open, having said %q", said)
	}
}

// chunkOf frames a piece of a chunked body. An empty one ends the body.
func chunkOf(piece []byte) string { return fmt.Sprintf("%x\r\n%s\r\n", len(piece), piece) }
