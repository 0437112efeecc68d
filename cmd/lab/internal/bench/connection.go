package bench

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const answerTimeout = 30 * time.Second

const (
	acknowledged = "200"
	unanswered   = "no answer"
)

type answer struct {
	serial  int64
	latency time.Duration
	// outcome is the status with the refusal's code, if there is one.
	outcome string
}

// connection writes requests straight to a socket. An http.Client would cost as much CPU as the server under test.
type connection struct {
	address string
	stamper *stamper
	conn    net.Conn
	reader  *bufio.Reader
}

func (c *connection) post(serial int64, due time.Time) answer {
	request := c.stamper.stamp(serial)
	if due.IsZero() {
		due = time.Now()
	}
	outcome, err := c.exchange(request)
	if err != nil {
		c.close()
		outcome = unanswered
	}
	return answer{serial, time.Since(due), outcome}
}

func (c *connection) exchange(request []byte) (outcome string, err error) {
	if c.conn == nil {
		if c.conn, err = net.DialTimeout("tcp", c.address, answerTimeout); err != nil {
			return "", err
		}
		c.reader = bufio.NewReader(c.conn)
	}
	_ = c.conn.SetDeadline(time.Now().Add(answerTimeout))
	// A server may refuse and hang up before it has read everything, so its answer is worth reading even then.
	_, writeErr := c.conn.Write(request)
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return "", err
	}
	if response.Close || writeErr != nil {
		defer c.close()
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusOK {
		return acknowledged, nil
	}
	body, err := io.ReadAll(response.Body)
	var refusal struct{ Error string }
	_ = json.Unmarshal(body, &refusal) // only the bridge gives a code
	return strings.TrimSpace(strconv.Itoa(response.StatusCode) + " " + refusal.Error), err
}

func (c *connection) close() {
	if c.conn != nil {
		c.conn.Close()
		c.conn = nil
	}
}
