// Package yardstick is what the floor and the plain server share. They read the bridge's
// settings and answer its readiness check, so that one rig runs all three.
package yardstick

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"os"
	"sync"
)

var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Serve answers 200 to each body that Meta signed and accept takes. The body is valid only during the call.
func Serve(accept func(r *http.Request, body []byte) error) error {
	secret := []byte(os.Getenv("WABRIDGE_META_APP_SECRET"))
	webhook := func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/readyz" {
			return
		}
		body := bodies.Get().(*bytes.Buffer)
		defer bodies.Put(body)
		body.Reset()
		if _, err := body.ReadFrom(r.Body); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		mac := hmac.New(sha256.New, secret)
		mac.Write(body.Bytes())
		if !hmac.Equal(hex.AppendEncode([]byte("sha256="), mac.Sum(nil)), []byte(r.Header.Get("X-Hub-Signature-256"))) {
			http.Error(w, "wrong signature", http.StatusUnauthorized)
			return
		}
		if err := accept(r, body.Bytes()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}
	return http.ListenAndServe(os.Getenv("WABRIDGE_LISTEN"), http.HandlerFunc(webhook))
}
