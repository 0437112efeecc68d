// Package remote has what the clients of side services share: how they call, and how they repeat an answer without its secrets.
package remote

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Client follows no redirect, which could carry a secret to another host or to plain HTTP.
func Client(timeout time.Duration) *http.Client {
	return &http.Client{Timeout: timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// Account is what a service knows us by.
type Account struct{ Name, Secret string }

// Quote makes a service's words fit for a log: one short line, without the secret in any form that it was sent in.
func (a Account) Quote(words string) string {
	if a.Secret != "" {
		basic := func(name, secret string) string {
			return base64.StdEncoding.EncodeToString([]byte(name + ":" + secret))
		}
		escaped := url.QueryEscape(a.Secret)
		for _, form := range []string{basic(a.Name, a.Secret), basic(url.QueryEscape(a.Name), escaped), escaped, a.Secret} {
			words = strings.ReplaceAll(words, form, "…")
		}
	}
	return fmt.Sprintf("%.300s", strings.Join(strings.Fields(words), " "))
}

// Failure words the error of a call. It leaves out the URL, whose query may hold a key.
func (a Account) Failure(err error) error {
	if call, ok := errors.AsType[*url.Error](err); ok {
		if call.Timeout() {
			return errors.New("gave no answer in time")
		}
		err = call.Err
	}
	return errors.New("cannot be reached: " + a.Quote(err.Error()))
}

// Status is such as "401 Unauthorized", in our words and not the server's.
func Status(code int) string { return strings.TrimSpace(fmt.Sprint(code, " ", http.StatusText(code))) }
