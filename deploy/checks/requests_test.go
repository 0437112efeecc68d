package checks

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

// do gives the body of an answer. Any status but 200 is an error.
func (c *container) do(t *testing.T, method, url, body string, header http.Header) (string, error) {
	t.Helper()
	request, err := http.NewRequestWithContext(patiently(t), method, url, strings.NewReader(body))
	check(t, err)
	request.Header = header
	client := http.Client{Transport: &http.Transport{TLSClientConfig: c.identity.config.Clone(), DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s %s: %s: %s", method, url, response.Status, answer)
	}
	return string(answer), err
}

func (c *container) get(t *testing.T, url string) (string, error) {
	t.Helper()
	return c.do(t, http.MethodGet, url, "", http.Header{})
}

func (c *container) metrics(t *testing.T) (string, error) {
	t.Helper()
	return c.get(t, "http://"+c.env["WABRIDGE_ADMIN_LISTEN"]+"/metrics")
}

// deliver does as Meta does with a callback URL: the handshake, then a signed message as large as any that it sends.
func (c *container) deliver(t *testing.T, url string) {
	t.Helper()
	challenge, err := c.get(t, url+"?hub.mode=subscribe&hub.challenge=42&hub.verify_token="+verifyToken)
	check(t, err)
	wantMention(t, challenge, "42")

	body := read(t, "cmd/internal/samples/meta/text.json") + strings.Repeat(" ", 3<<20)
	mac := hmac.New(sha256.New, []byte(appSecret))
	mac.Write([]byte(body))
	_, err = c.do(t, http.MethodPost, url, body, http.Header{"X-Hub-Signature-256": {fmt.Sprintf("sha256=%x", mac.Sum(nil))}})
	check(t, err)
}

// awaitMessage waits until the message of deliver is in Kafka.
func (c *container) awaitMessage(t *testing.T) {
	t.Helper()
	eventually(t, func() error {
		events := c.exec(t, "tail", "--from-beginning", "--exit-at-end", "--json", "messages")
		if !strings.Contains(events, "wamid.sample-text") {
			return fmt.Errorf("the message is not in Kafka, which holds: %q", events)
		}
		return nil
	})
}
