package infobip

import (
	"net/http"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Scheme is Basic authentication or a token in the URL. Either is enough.
type Scheme struct {
	auth.Basic
	hasLogin bool
	urlToken string
	token    auth.Tokens
}

// NewScheme accepts the login unless its password is empty, and the token unless that is.
func NewScheme(username, password, urlToken string) Scheme {
	return Scheme{
		Basic:    auth.NewBasic(username, password, "WABRIDGE_INFOBIP", "choose Basic authentication in the subscription's notification profile"),
		hasLogin: password != "", urlToken: urlToken, token: auth.NewTokens(urlToken),
	}
}

// Check implements [auth.Scheme].
func (s Scheme) Check(r *http.Request, now time.Time) (auth.Claim, *auth.Failure) {
	switch token := auth.URLToken(r); {
	case s.token.Contain(token):
		return auth.Claim{}, nil
	case s.hasLogin && (token == "" || r.Header.Get("Authorization") != ""):
		return s.Basic.Check(r, now)
	case token != "":
		return auth.Claim{}, auth.Wrong("the URL's token is not WABRIDGE_INFOBIP_URL_TOKEN")
	}
	return auth.Claim{}, auth.Missing("the URL has no token")
}

// Sign implements [auth.Scheme], with the URL token if there is one.
func (s Scheme) Sign(r *http.Request, body []byte) {
	if s.urlToken != "" {
		auth.SetURLToken(r, s.urlToken)
		return
	}
	s.Basic.Sign(r, body)
}
