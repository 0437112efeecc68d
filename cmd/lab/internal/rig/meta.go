package rig

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
)

// The credentials that a [Bridge] has unless its settings name others.
const (
	AppSecret   = "rig-app-secret"
	VerifyToken = "rig-verify-token"
)

// client has a transport of its own, which no proxy variable can lead away from loopback.
var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128, DisableCompression: true}}

// Answer is a response, read whole.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

// Sign gives the value of X-Hub-Signature-256.
func Sign(secret string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	return "sha256=" + hex.EncodeToString(mac.Sum(nil))
}

// PostMeta posts a body as Meta does, signed with [AppSecret]. An error means that no answer came.
func PostMeta(ctx context.Context, url string, body []byte) (Answer, error) {
	return Post(ctx, url, body, http.Header{
		"Content-Type":        {"application/json"},
		"X-Hub-Signature-256": {Sign(AppSecret, body)},
	})
}

// Post posts a body with the given headers, once. An error means that no answer came.
func Post(ctx context.Context, url string, body []byte, header http.Header) (Answer, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return Answer{}, err
	}
	if header != nil {
		request.Header = header
	}
	response, err := client.Do(request)
	if err != nil {
		return Answer{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return Answer{Status: response.StatusCode, Header: response.Header, Body: string(text)}, err
}
