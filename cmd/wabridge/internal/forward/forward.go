// Package forward posts stored events to an HTTP handler, as CloudEvents in binary mode.
package forward

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 2 * time.Second
	// longestAnswer is read, so that the connection can be used again.
	longestAnswer = 64 << 10
)

// ErrNoCloudEvent is for a record that lacks the ce_ headers.
var ErrNoCloudEvent = errors.New("it has no CloudEvents headers")

// Handler is where events go. Nothing that it says holds its URL's credentials or query.
type Handler struct {
	url *url.URL
	// It uses no proxy and follows no redirect. It has no timeout, since a handler may be stopped in a debugger.
	transport http.Transport
}

var portFirst = regexp.MustCompile(`^:?(\d+(?:[/?].*)?)$`)

// To takes a URL, which may lack http://, or a port of this machine.
func To(address string) (*Handler, error) {
	address = portFirst.ReplaceAllString(strings.TrimSpace(address), "localhost:$1")
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	// The parser's own error quotes the URL.
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("want an http or https URL, such as http://localhost:3000/events")
	}
	if port, err := strconv.ParseUint(cmp.Or(parsed.Port(), "80"), 10, 16); err != nil || port == 0 {
		return nil, errors.New("its port is not one from 1 to 65535")
	}
	// A password with one of these in it would be read as the host, the path or the query.
	if strings.Contains(parsed.EscapedPath()+parsed.Fragment, "@") || parsed.Path == "" && strings.Contains(parsed.RawQuery, "@") {
		return nil, errors.New("percent-encode any /, ? or # in the URL's password, and any @ after its host")
	}
	return &Handler{url: parsed}, nil
}

func (h *Handler) String() string {
	return (&url.URL{Scheme: h.url.Scheme, Host: h.url.Host, Path: h.url.Path}).String()
}

// Close ends the connections.
func (h *Handler) Close() { h.transport.CloseIdleConnections() }

// Answer is an HTTP status.
type Answer int

func (a Answer) String() string {
	return strings.TrimSpace(fmt.Sprintf("%d %s", int(a), http.StatusText(int(a))))
}

// IsSuccess reports whether the handler took the event.
func (a Answer) IsSuccess() bool { return a/100 == 2 }

// meansDown reports whether the handler, or a proxy before it, asks for the same request later.
func (a Answer) meansDown() bool {
	return a == http.StatusTooManyRequests || a == http.StatusBadGateway || a == http.StatusServiceUnavailable || a == http.StatusGatewayTimeout
}

// Post sends a record, again and again while the handler is down, until ctx ends. down hears each new cause.
func (h *Handler) Post(ctx context.Context, recordHeaders iter.Seq2[string, string], value []byte, down func(cause string)) (Answer, error) {
	header := headerOf(recordHeaders)
	if header.Get("ce-id") == "" {
		return 0, ErrNoCloudEvent
	}
	for pause, last := firstPause, ""; ; pause = min(2*pause, longestPause) {
		answer, err := h.postOnce(ctx, header, value)
		if err == nil && !answer.meansDown() {
			return answer, nil
		}
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		cause := answer.String()
		if err != nil {
			cause = rootOf(err).Error()
		}
		if cause != last {
			last = cause
			down(cause)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (h *Handler) postOnce(ctx context.Context, header http.Header, value []byte) (Answer, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url.String(), bytes.NewReader(value))
	if err != nil {
		return 0, err
	}
	request.Header = header.Clone()
	if user := h.url.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	response, err := h.transport.RoundTrip(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, longestAnswer) // the status is the answer
	return Answer(response.StatusCode), nil
}

// rootOf leaves out the wrappers, which name the URL or a port that differs with each try.
func rootOf(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
