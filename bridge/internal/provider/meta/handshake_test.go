package meta

import (
	"net/url"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
)

func TestHandshakeEchoesOnlyToAKnownToken(t *testing.T) {
	tokens := auth.NewTokens("first", "", "second")
	for query, blamed := range map[string]string{
		"hub.mode=subscribe&hub.verify_token=first&hub.challenge=42":   "",
		"hub.mode=subscribe&hub.verify_token=second&hub.challenge=42":  "",
		"hub.mode=subscribe&hub.verify_token=firs&hub.challenge=42":    "hub.verify_token",
		"hub.mode=subscribe&hub.verify_token=&hub.challenge=42":        "hub.verify_token",
		"hub.mode=unsubscribe&hub.verify_token=first&hub.challenge=42": "hub.mode",
		"hub.mode=subscribe&hub.verify_token=first":                    "hub.challenge",
	} {
		values, _ := url.ParseQuery(query)
		challenge, err := Handshake(values, tokens)
		if blamed == "" && (err != nil || challenge != "42") || blamed != "" && (err == nil || challenge != "" || !strings.Contains(err.Error(), blamed)) {
			t.Errorf("%s: got %q and %v, want the blame on %q", query, challenge, err, blamed)
		}
	}
}
