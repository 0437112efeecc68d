package e2e

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// draft is a request as it will go on the wire, so that it can be spoiled in ways that net/http would refuse.
type draft struct {
	method, path, query, body string
	header                    http.Header
}

// draft gives the request that the operation's own sender would make.
func (o operation) draft() *draft {
	d := &draft{method: o.method, path: strings.Replace(o.path, "{endpoint}", "shop", 1), header: http.Header{}}
	if o.method != http.MethodPost {
		d.query = handshakeQuery("subscribe", rig.VerifyToken, "1")
		return d
	}
	provider, _, _ := strings.Cut(strings.TrimPrefix(o.path, "/webhook/"), "/")
	d.body = "{}" // a dead letter from any provider, which is answered as events are
	sender := cmp.Or(schemas.Provider(provider), schemas.ProviderMeta)
	d.header = credentialAt(d.path, sender, secretOf[sender], []byte(d.body))
	d.header.Set("Content-Length", strconv.Itoa(len(d.body)))
	return d
}

func (d *draft) String() string {
	var headers strings.Builder
	_ = d.header.Write(&headers) // a Builder does not fail
	return fmt.Sprintf("%s %s%s HTTP/1.1\r\nHost: wabridge\r\n%s\r\n%s", d.method, d.path, d.query, &headers, d.body)
}

// manner is a way to send a request.
type manner func(*draft)

func properly(*draft) {}

func withNoCredential(d *draft) {
	d.query, d.header = "", http.Header{"Content-Length": d.header["Content-Length"]}
}

func withAnotherMethod(d *draft) { d.method = http.MethodPatch }

func withTooManyHeaders(d *draft) { d.header["X"] = make([]string, 201) }

func withABodyTooLarge(d *draft) {
	if d.body != "" {
		d.header.Set("Content-Length", strconv.Itoa(1<<30))
	}
}

func withABadlyFramedBody(d *draft) {
	if d.body != "" {
		d.header.Del("Content-Length")
		d.header.Set("Transfer-Encoding", "chunked")
		d.body = "not a length\r\n"
	}
}

func withAnUnfinishedBody(d *draft) { d.body = d.body[:len(d.body)/2] }

// askAll sends every request before it reads an answer, so that their timeouts run together.
func (b *testBridge) askAll(t *testing.T, operations []operation, spoil manner) map[operation]rig.Answer {
	t.Helper()
	conns := map[operation]net.Conn{}
	for _, o := range operations {
		conn, err := net.Dial("tcp", b.Settings[o.listener])
		must(t, err)
		defer conn.Close()
		must(t, conn.SetDeadline(time.Now().Add(patience)))
		request := o.draft()
		spoil(request)
		_, err = io.WriteString(conn, request.String())
		must(t, err)
		conns[o] = conn
	}
	answers := map[operation]rig.Answer{}
	for o, conn := range conns {
		response, err := http.ReadResponse(bufio.NewReader(conn), &http.Request{Method: o.method})
		if err != nil {
			t.Fatalf("%s: %v", o, err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		must(t, err)
		answers[o] = rig.Answer{Status: response.StatusCode, Header: response.Header, Body: string(body)}
	}
	return answers
}
