package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const metaClientName = "client.webhooks.fbclientcerts.com"

// startTLSBridge gives a bridge that listens with TLS, and the authority of its certificate.
func startTLSBridge(t *testing.T, more rig.Settings) (*testBridge, identity) {
	t.Helper()
	ca := newAuthority(t, "Public CA")
	server := ca.issue(t, authorityNamed("Public intermediate")).issue(t, serverNamed("first"))
	settings := rig.Settings{"TLS_CERT_FILE": newFile(t, server.certificatePEM()), "TLS_KEY_FILE": newFile(t, server.keyPEM())}
	maps.Copy(settings, more)
	return startBridge(t, settings), ca
}

// tlsClient speaks HTTP/2. It presents its certificate, if it has one, whichever authorities are asked for.
func tlsClient(t *testing.T, trusted, client identity) *http.Transport {
	t.Helper()
	pair := client.keyPair()
	transport := &http.Transport{Protocols: new(http.Protocols), TLSClientConfig: &tls.Config{
		RootCAs:              trusted.pool(),
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &pair, nil },
	}}
	transport.Protocols.SetHTTP2(true)
	t.Cleanup(transport.CloseIdleConnections)
	return transport
}

func (b *testBridge) requestTLS(t *testing.T, client *http.Transport, method, path string, header http.Header, body []byte) rig.Answer {
	t.Helper()
	answer, err := roundTrip(t, client, method, "https://"+b.Address()+path, header, body)
	must(t, err)
	return answer
}

func (b *testBridge) postTLS(t *testing.T, client *http.Transport, provider schemas.Provider, body []byte) rig.Answer {
	t.Helper()
	return b.requestTLS(t, client, http.MethodPost, "/webhook/"+string(provider), credentialOf(provider, body), body)
}

func TestTLSServesBothVersionsOfHTTP(t *testing.T) {
	t.Parallel()
	b, ca := startTLSBridge(t, nil)
	http2 := tlsClient(t, ca, identity{})
	http1 := &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: ca.pool(), MaxVersion: tls.VersionTLS12}}
	wantAccepted(t, b.postTLS(t, http2, schemas.ProviderMeta, textsBody("wamid.http2")))
	wantAccepted(t, b.postTLS(t, http1, schemas.ProviderMeta, textsBody("wamid.http1")))
	wantRefused(t, b.postTLS(t, http2, schemas.ProviderMeta, make([]byte, 4<<20+1)), http.StatusRequestEntityTooLarge, "body_too_large")

	body := textsBody("wamid.in-the-clear")
	if answer, err := rig.PostMeta(t.Context(), b.URL("/webhook"), body); err == nil && answer.Status != http.StatusBadRequest {
		t.Errorf("plain HTTP got %d %s", answer.Status, answer.Body)
	}
	if conn, err := tls.Dial("tcp", b.Address(), &tls.Config{RootCAs: ca.pool(), MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS11}); err == nil {
		conn.Close()
		t.Error("TLS 1.1 was accepted")
	}
	b.wantMessages(t, "wamid.http2", "wamid.http1")
}

func TestMutualTLSLetsOnlyMetaUseItsRoutes(t *testing.T) {
	t.Parallel()
	root := newAuthority(t, "Meta's CA")
	issuer := root.issue(t, authorityNamed("Meta's intermediate"))
	b, ca := startTLSBridge(t, rig.Settings{"META_CLIENT_CA_FILE": newFile(t, root.certificatePEM()), "ARCHIVE_RAW": "true"})
	genuine, stranger := issuer.issue(t, clientNamed(metaClientName)), issuer.issue(t, clientNamed("client.example.com"))
	expired := clientNamed(metaClientName)
	expired.NotAfter = time.Now().Add(-time.Hour)
	padded := stranger
	padded.chain = slices.Concat(stranger.chain[:1], genuine.chain)
	body := textsBody("wamid.mutual")

	for name, client := range map[string]identity{
		"none":                        {},
		"another name":                stranger,
		"the name as a suffix":        issuer.issue(t, clientNamed("x."+metaClientName)),
		"the name as a prefix":        issuer.issue(t, clientNamed(metaClientName+".example.com")),
		"a wildcard":                  issuer.issue(t, clientNamed("wild", "*.webhooks.fbclientcerts.com")),
		"another CA of the same name": newAuthority(t, "Meta's CA").issue(t, clientNamed(metaClientName)),
		"the CA of the bridge's own":  ca.issue(t, clientNamed(metaClientName)),
		"self-signed":                 identity{}.issue(t, clientNamed(metaClientName)),
		"issued by a client":          stranger.issue(t, clientNamed(metaClientName)),
		"followed by the genuine one": padded,
		"expired":                     issuer.issue(t, expired),
		"only for servers":            issuer.issue(t, serverNamed(metaClientName)),
	} {
		t.Run(name, func(t *testing.T) {
			transport := tlsClient(t, ca, client)
			wantRefused(t, b.postTLS(t, transport, schemas.ProviderMeta, body), http.StatusForbidden, "client_certificate_refused")
			handshake := b.requestTLS(t, transport, http.MethodGet, "/webhook"+handshakeQuery("subscribe", rig.VerifyToken, "1"), nil, nil)
			wantRefused(t, handshake, http.StatusForbidden, "client_certificate_refused")
		})
	}
	unsigned := b.requestTLS(t, tlsClient(t, ca, genuine), http.MethodPost, "/webhook", nil, body)
	wantRefused(t, unsigned, http.StatusUnauthorized, "credential_missing")
	b.wantNothingWritten(t)

	for _, template := range []x509.Certificate{clientNamed(metaClientName), clientNamed("Meta", "other.example.com", metaClientName)} {
		wantAccepted(t, b.postTLS(t, tlsClient(t, ca, issuer.issue(t, template)), schemas.ProviderMeta, body))
	}
	reseller := tlsClient(t, ca, identity{})
	for _, provider := range everyProvider[1:] {
		wantAccepted(t, b.postTLS(t, reseller, provider, sampleBody(t, provider, "text")))
	}
	// What the connection proved for a reseller counts for nothing on Meta's route.
	wantRefused(t, b.postTLS(t, reseller, schemas.ProviderMeta, body), http.StatusForbidden, "client_certificate_refused")
	b.wantMessages(t, "wamid.mutual", "wamid.mutual", "wamid.sample-text", "wamid.sample-text", "wamid.sample-text")
}
