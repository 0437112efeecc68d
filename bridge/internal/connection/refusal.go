package connection

import (
	"bytes"
	"fmt"
)

// ownRefusal follows the status line of what net/http answers, with no handler, to a request that it cannot read.
var ownRefusal = []byte("\r\nContent-Type: text/plain; charset=utf-8\r\nConnection: close\r\n\r\n")

// Write gives net/http's own refusals the form of ours. Twilio sends an answer in plain text on to the user.
func (c *http1Conn) Write(b []byte) (int, error) {
	if !c.inHeaders {
		return c.Conn.Write(b)
	}
	statusLine, _, isRefusal := bytes.Cut(b, ownRefusal)
	if !isRefusal {
		return c.Conn.Write(b)
	}
	body := `{"error":"request_malformed","message":"the request is not HTTP/1.1 that the bridge can read"}`
	if bytes.HasPrefix(statusLine, []byte("HTTP/1.1 431 ")) {
		body = `{"error":"too_many_headers","message":"the request's line and headers are over the limit"}`
	}
	_, err := fmt.Fprintf(c.Conn, "%s\r\nContent-Type: application/json\r\nContent-Length: %d\r\nConnection: close\r\n\r\n%s\n", statusLine, len(body)+1, body)
	if err != nil {
		return 0, err
	}
	return len(b), nil
}
