package meta

import (
	"errors"
	"net/url"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

// Handshake gives the challenge that Meta wants echoed before it sends to a callback URL.
func Handshake(query url.Values, verifyTokens auth.Tokens) (challenge string, err error) {
	switch {
	case query.Get("hub.mode") != "subscribe":
		return "", errors.New("hub.mode is not subscribe")
	case !verifyTokens.Contain(query.Get("hub.verify_token")):
		return "", errors.New("hub.verify_token is not in WABRIDGE_META_VERIFY_TOKEN")
	case query.Get("hub.challenge") == "":
		return "", errors.New("hub.challenge is missing")
	}
	return query.Get("hub.challenge"), nil
}
