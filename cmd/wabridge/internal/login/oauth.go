package login

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/remote"
)

// TokenEndpoint gives tokens for client credentials (RFC 6749, section 4.4).
type TokenEndpoint struct {
	URL *url.URL
	// Client is asked at each request, so that its secret may rotate.
	Client          func() remote.Account
	Scope, Audience string
	Timeout         time.Duration
}

// OAuth issues the endpoint's tokens.
func OAuth(endpoint TokenEndpoint) *Issuer {
	c := &tokenClient{TokenEndpoint: endpoint}
	return &Issuer{fetch: c.fetch, timeout: endpoint.Timeout}
}

// tokenClient fetches one token at a time.
type tokenClient struct {
	TokenEndpoint
	// usesForm says where the secret goes first: in the form, or else in a header.
	usesForm bool
}

// tokenAnswer is the answer to a request, good or bad.
type tokenAnswer struct {
	status int
	Token  string `json:"access_token"`
	// ExpiresIn is a string from some servers, and a fraction from Google's.
	ExpiresIn   json.RawMessage `json:"expires_in"`
	Code        string          `json:"error"`
	Description string          `json:"error_description"`
}

func (a tokenAnswer) refusesClient() bool {
	return a.status == http.StatusBadRequest || a.status == http.StatusUnauthorized || a.status == http.StatusForbidden
}

func (c *tokenClient) fetch(ctx context.Context) (credential, error) {
	client, askedAt := c.Client(), time.Now()
	answer, err := c.ask(ctx, client)
	if refusal := err; answer.refusesClient() {
		// Servers differ in where they want the secret, and have no way to say. If time runs out, the next fetch goes on from here.
		c.usesForm = !c.usesForm
		if answer, err = c.ask(ctx, client); err != nil && err.Error() != refusal.Error() {
			inHeader, inForm := refusal, err
			if !c.usesForm {
				inHeader, inForm = err, refusal
			}
			err = fmt.Errorf("%w; with the secret in the form, it %w", inHeader, inForm)
		}
	}
	if err != nil {
		return credential{}, fmt.Errorf("the token endpoint at %s %w", c.URL.Host, err)
	}
	return credential{secret: answer.Token, ends: answer.expiry(askedAt)}, nil
}

func (c *tokenClient) ask(ctx context.Context, client remote.Account) (tokenAnswer, error) {
	form := url.Values{"grant_type": {"client_credentials"}}
	if c.Scope != "" {
		form.Set("scope", c.Scope)
	}
	if c.Audience != "" {
		form.Set("audience", c.Audience)
	}
	if c.usesForm {
		form.Set("client_id", client.Name)
		form.Set("client_secret", client.Secret)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.URL.String(), strings.NewReader(form.Encode()))
	if err != nil {
		return tokenAnswer{}, client.Failure(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Header.Set("Accept", "application/json")
	if !c.usesForm {
		request.SetBasicAuth(url.QueryEscape(client.Name), url.QueryEscape(client.Secret))
	}
	response, err := remote.Client(c.Timeout).Do(request)
	if err != nil {
		return tokenAnswer{}, client.Failure(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 1<<20))
	if err != nil {
		return tokenAnswer{}, client.Failure(err)
	}
	answer := tokenAnswer{status: response.StatusCode}
	_ = json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), &answer) // what is not understood stays empty, and fault says so
	return answer, answer.fault(client)
}

func (a tokenAnswer) fault(client remote.Account) error {
	switch {
	case a.Code != "" && a.Token == "":
		return fmt.Errorf("answered %s: %s", remote.Status(a.status), client.Quote(a.Code+" "+a.Description))
	case a.status != http.StatusOK:
		return fmt.Errorf("answered %s", remote.Status(a.status))
	case a.Token == "":
		return errors.New("answered with no access_token; check WABRIDGE_KAFKA_OAUTH_TOKEN_URL")
	}
	return nil
}

// expiry prefers expires_in to the token's own claim, since that needs no clocks to agree. It is zero if neither tells.
func (a tokenAnswer) expiry(askedAt time.Time) time.Time {
	const year = 365 * 24 * 60 * 60 // keeps the Duration from overflowing
	if seconds, _ := strconv.ParseFloat(strings.Trim(string(a.ExpiresIn), `"`), 64); seconds > 0 {
		return askedAt.Add(time.Duration(min(seconds, year) * float64(time.Second)))
	}
	var claims struct {
		Expiry float64 `json:"exp"`
	}
	if parts := strings.Split(a.Token, "."); len(parts) == 3 {
		payload, _ := base64.RawURLEncoding.DecodeString(parts[1]) // a token need not be a JWT
		if json.Unmarshal(payload, &claims) == nil && claims.Expiry > 0 {
			return time.Unix(min(int64(claims.Expiry), askedAt.Unix()+year), 0)
		}
	}
	return time.Time{}
}
