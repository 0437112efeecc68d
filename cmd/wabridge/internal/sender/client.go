// Package sender posts webhook bodies to a bridge as their provider would.
package sender

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"syscall"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// Longer than Meta waits, and so longer than any useful answer takes.
const patience = 30 * time.Second

// Client signs and posts bodies.
type Client struct {
	target      Target
	credentials bridge.Credentials
	http        http.Client
}

// New makes a client for the target. If that names no URL, the bridge is the one that listens
// at listen, with the certificate unless that is nil.
func New(target Target, credentials bridge.Credentials, listen string, certificate *tls.Certificate) *Client {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment}
	if target.url.Host == "" {
		target.url, transport.Proxy = url.URL{Scheme: "http", Host: dialable(listen)}, nil
		if certificate != nil {
			target.url.Scheme, transport.TLSClientConfig = "https", pinned(certificate)
		}
	}
	return &Client{target: target, credentials: credentials, http: http.Client{
		Transport: transport,
		Timeout:   patience,
		// Providers follow no redirect, and a credential should go only where it was sent.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// pinned accepts that very certificate and no other. It is made out to a public name, not to the listener's address.
func pinned(certificate *tls.Certificate) *tls.Config {
	return &tls.Config{
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, certificate.Certificate[0]) {
				return errors.New("its certificate is not the one in WABRIDGE_TLS_CERT_FILE")
			}
			return nil
		},
	}
}

// Post uses the endpoint unless the target has its own, or is a whole route. It returns an error only if there was no answer.
func (c *Client) Post(ctx context.Context, provider schemas.Provider, endpoint string, body []byte) (Answer, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.target.route(provider, endpoint), bytes.NewReader(body))
	if err != nil {
		return Answer{}, c.explain(err)
	}
	request.Header.Set("Content-Type", "application/json")
	if err := c.credentials.Sign(provider, request, body); err != nil {
		return Answer{}, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return Answer{}, c.explain(err)
	}
	defer response.Body.Close()
	return readAnswer(response), nil
}

func (c *Client) explain(err error) error {
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		err = urlErr.Err // its URL may hold a token
	}
	if errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf(`nothing listens at %s; start "wabridge dev", or give --url`, c.target.url.Host)
	}
	return fmt.Errorf("no answer from %s: %w", c.target.url.Host, err)
}

// Close ends the client's connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }
