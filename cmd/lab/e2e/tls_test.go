package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const metaClientName = "client.webhooks.fbclientcerts.com"

// startTLSBridge gives a bridge that listens with TLS, and the authority of its certificate.
func startTLSBridge(t *testing.T, more rig.Settings) (*testBridge, fixture.Identity) {
	t.Helper()
	ca := fixture.NewAuthority(t, "Public CA")
	server := ca.Issue(t, fixture.AuthorityNamed("Public intermediate")).Issue(t, fixture.ServerNamed("first"))
	settings := rig.Settings{"TLS_CERT_FILE": fixture.NewFile(t, server.CertificatePEM()), "TLS_KEY_FILE": fixture.NewFile(t, server.KeyPEM())}
	maps.Copy(settings, more)
	return startBridge(t, settings), ca
}

// tlsClient speaks HTTP/2. It presents its certificate, if it has one, whichever authorities are asked for.
func tlsClient(t *testing.T, trusted, client fixture.Identity) *http.Transport {
	t.Helper()
	pair := client.KeyPair()
	transport := &http.Transport{Protocols: new(http.Protocols), TLSClientConfig: &tls.Config{
		RootCAs:              trusted.Pool(),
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
	http2 := tlsClient(t, ca, fixture.Identity{})
	http1 := &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: ca.Pool(), MaxVersion: tls.VersionTLS12}}
	wantAccepted(t, b.postTLS(t, http2, schemas.ProviderMeta, textsBody("wamid.http2")))
	wantAccepted(t, b.postTLS(t, http1, schemas.ProviderMeta, textsBody("wamid.http1")))
	wantRefused(t, b.postTLS(t, http2, schemas.ProviderMeta, make([]byte, 4<<20+1)), http.StatusRequestEntityTooLarge, "body_too_large")

	body := textsBody("wamid.in-the-clear")
	if answer, err := rig.PostMeta(t.Context(), b.URL("/webhook"), body); err == nil && answer.Status != http.StatusBadRequest {
		t.Errorf("plain HTTP got %d %s", answer.Status, answer.Body)
	}
	if conn, err := tls.Dial("tcp", b.Address(), &tls.Config{RootCAs: ca.Pool(), MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS11}); err == nil {
		conn.Close()
		t.Error("TLS 1.1 was accepted")
	}
	b.wantMessages(t, "wamid.http2", "wamid.http1")
}

func TestMutualTLSLetsOnlyMetaUseItsRoutes(t *testing.T) {
	t.Parallel()
	root := fixture.NewAuthority(t, "Meta's CA")
	issuer := root.Issue(t, fixture.AuthorityNamed("Meta's intermediate"))
	b, ca := startTLSBridge(t, rig.Settings{"META_CLIENT_CA_FILE": fixture.NewFile(t, root.CertificatePEM()), "ARCHIVE_RAW": "true"})
	genuine, stranger := issuer.Issue(t, fixture.ClientNamed(metaClientName)), issuer.Issue(t, fixture.ClientNamed("client.example.com"))
	expired := fixture.ClientNamed(metaClientName)
	expired.NotAfter = time.Now().Add(-time.Hour)
	padded := stranger
	padded.Chain = slices.Concat(stranger.Chain[:1], genuine.Chain)
	body := textsBody("wamid.mutual")

	for name, client := range map[string]fixture.Identity{
		"none":                        {},
		"another name":                stranger,
		"the name as a suffix":        issuer.Issue(t, fixture.ClientNamed("x."+metaClientName)),
		"the name as a prefix":        issuer.Issue(t, fixture.ClientNamed(metaClientName+".example.com")),
		"a wildcard":                  issuer.Issue(t, fixture.ClientNamed("wild", "*.webhooks.fbclientcerts.com")),
		"another CA of the same name": fixture.NewAuthority(t, "Meta's CA").Issue(t, fixture.ClientNamed(metaClientName)),
		"the CA of the bridge's own":  ca.Issue(t, fixture.ClientNamed(metaClientName)),
		"self-signed":                 fixture.Identity{}.Issue(t, fixture.ClientNamed(metaClientName)),
		"issued by a client":          stranger.Issue(t, fixture.ClientNamed(metaClientName)),
		"followed by the genuine one": padded,
		"expired":                     issuer.Issue(t, expired),
		"only for servers":            issuer.Issue(t, fixture.ServerNamed(metaClientName)),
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

	for _, template := range []x509.Certificate{fixture.ClientNamed(metaClientName), fixture.ClientNamed("Meta", "other.example.com", metaClientName)} {
		wantAccepted(t, b.postTLS(t, tlsClient(t, ca, issuer.Issue(t, template)), schemas.ProviderMeta, body))
	}
	reseller := tlsClient(t, ca, fixture.Identity{})
	for _, provider := range everyProvider[1:] {
		wantAccepted(t, b.postTLS(t, reseller, provider, sampleBody(t, provider, "text")))
	}
	// What the connection proved for a reseller counts for nothing on Meta's route.
	wantRefused(t, b.postTLS(t, reseller, schemas.ProviderMeta, body), http.StatusForbidden, "client_certificate_refused")
	b.wantMessages(t, "wamid.mutual", "wamid.mutual", "wamid.sample-text", "wamid.sample-text", "wamid.sample-text", sampleSid, "wamid.sample-text")
}
