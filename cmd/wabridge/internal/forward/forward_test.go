package forward

import (
	"errors"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestAnAddressIsShownWithoutItsSecrets(t *testing.T) {
	for address, want := range map[string]string{
		"3000":                  "http://localhost:3000",
		":3000/in?token=secret": "http://localhost:3000/in",
		"localhost:3000/in":     "http://localhost:3000/in",
		"https://secret:secret@localhost/in?a=secret@b#secret": "https://localhost/in",
	} {
		if handler, err := To(address); err != nil || handler.String() != want {
			t.Errorf("%s: got %v and %v, want %s", address, handler, err, want)
		}
	}
	for _, address := range []string{"", "99999", "ftp://a:secret@localhost", "http://a:secret@", "http://a:secret%@localhost", "http://a:1/secret@localhost"} {
		if _, err := To(address); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v", address, err)
		}
	}
}

func TestAnAttributeIsPercentEncodedAndARedirectIsAnAnswer(t *testing.T) {
	types := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		types <- r.Header.Get("ce-type")
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	}))
	defer server.Close()
	handler, err := To(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer handler.Close()
	down := func(cause string) { t.Fatal(cause) }

	answer, err := handler.Post(t.Context(), maps.All(map[string]string{"ce_id": "1", "ce_type": "a \"é\"\n%", "ce_no name": "x"}), nil, down)
	if err != nil || answer != http.StatusTemporaryRedirect {
		t.Fatalf("got %s and %v", answer, err)
	}
	if got, want := <-types, "a%20%22%C3%A9%22%0A%25"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := handler.Post(t.Context(), maps.All(map[string]string{}), nil, down); !errors.Is(err, ErrNoCloudEvent) {
		t.Errorf("a record with no headers: %v", err)
	}
}
