package bridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/connection"
	"github.com/wabridge/wabridge/bridge/internal/intake"
	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// The stable codes of refusals, beside those of package auth.
const (
	codeHandshakeRefused         = "handshake_refused"
	codeAddressNotAllowed        = "address_not_allowed"
	codeClientCertificateRefused = "client_certificate_refused"
	codeNotFound                 = "not_found"
	codeProviderOff              = "provider_off"
	codeMethodNotAllowed         = "method_not_allowed"
	codeBodyUnreadable           = "body_unreadable"
	codeBodyTimeout              = "body_timeout"
	codeBodyTooLarge             = "body_too_large"
	codeTooManyHeaders           = "too_many_headers"
	codeNotReady                 = "not_ready"
	codeNotDurable               = "not_durable"
	codeSpoolFull                = "spool_full"
	codeOverloaded               = "overloaded"
)

// httpError is any answer but 200.
type httpError struct {
	status        int
	code, message string
	header        http.Header
	// cause, if there is one, is for the log alone.
	cause error
}

func wrongMethod(allowed string) *httpError {
	return &httpError{
		status: http.StatusMethodNotAllowed, code: codeMethodNotAllowed,
		message: "this route takes " + allowed, header: http.Header{"Allow": {allowed}},
	}
}

// tooManyHeaders lets go of them, since the answer may be slow to leave.
func tooManyHeaders(r *http.Request) *httpError {
	r.Header, r.Close = http.Header{}, true
	return &httpError{
		status: http.StatusRequestHeaderFieldsTooLarge, code: codeTooManyHeaders,
		message: fmt.Sprintf("the request has more than %d header lines", connection.MaxHeaderLines),
	}
}

func unauthorized(scheme auth.Scheme, failure *auth.Failure) *httpError {
	refusal := &httpError{
		status: http.StatusUnauthorized, code: failure.Code, message: failure.Message,
		header: http.Header{"Www-Authenticate": scheme.Challenges()},
	}
	if failure.Detail != "" {
		refusal.cause = fmt.Errorf("%s; %s", failure.Message, failure.Detail)
	}
	return refusal
}

func unavailable(code, message string, cause error) *httpError {
	return &httpError{
		status: http.StatusServiceUnavailable, code: code, message: message,
		header: http.Header{"Retry-After": {"5"}}, cause: cause,
	}
}

// unread words an error of the intake. Those of net/http are left out, since they may quote what was sent.
func unread(err error) *httpError {
	switch {
	case errors.Is(err, intake.ErrTooLarge):
		return &httpError{status: http.StatusRequestEntityTooLarge, code: codeBodyTooLarge, message: err.Error()}
	case errors.Is(err, intake.ErrOverloaded):
		return unavailable(codeOverloaded, "too much is in flight; send it again", nil)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &httpError{status: http.StatusRequestTimeout, code: codeBodyTimeout, message: "the body did not arrive in time"}
	}
	return &httpError{status: http.StatusBadRequest, code: codeBodyUnreadable, message: "the body was cut short or badly framed"}
}

func (e *httpError) reason() string {
	if e.cause != nil {
		return e.cause.Error()
	}
	return e.message
}

// smallBody is as much as net/http itself skips, and only to keep a connection alive.
const smallBody = 256 << 10

func (e *httpError) answer(w http.ResponseWriter, r *http.Request, maxBody int64) {
	body, _ := json.Marshal(map[string]string{"error": e.code, "message": e.message}) // strings always marshal
	body = append(body, '\n')
	maps.Copy(w.Header(), e.header)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	mayBeSending := r.ProtoMajor == 1 && (r.Close || r.ContentLength < 0 || r.ContentLength > smallBody)
	if mayBeSending {
		w.Header().Set("Connection", "close")
	}
	w.WriteHeader(e.status)
	_, err := w.Write(body)
	if r.ProtoMajor > 1 {
		// A stream is charged only while its handler runs, and the sender may be slow to take the answer.
		_ = http.NewResponseController(w).Flush()
	}
	if err != nil || !mayBeSending || r.Header.Get("Expect") != "" || e.code == codeTooManyHeaders {
		return
	}
	// Closing on a sender in mid-body resets the connection, and it would never see the answer.
	if http.NewResponseController(w).Flush() == nil {
		_, _ = io.CopyN(io.Discard, r.Body, 4*maxBody) // the connection is closed either way
	}
}
