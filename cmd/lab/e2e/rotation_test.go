package e2e

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// keepPosting posts over TLS until stop is called, by turns on a lasting and on a new connection.
// Stop wants every request to have been answered with a 200, and to be on the topic once.
func (b *testBridge) keepPosting(t *testing.T, ca fixture.Identity) (stop func()) {
	t.Helper()
	clients := []*http.Transport{tlsClient(t, ca, fixture.Identity{}), {DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: ca.Pool()}}}
	var sent []string
	var sender sync.WaitGroup
	stopped := make(chan struct{})
	sender.Go(func() {
		for pace := time.Tick(20 * time.Millisecond); ; {
			id := fmt.Sprint("wamid.steady-", len(sent))
			body := textsBody(id)
			answer, err := roundTrip(t, clients[len(sent)%2], http.MethodPost, "https://"+b.Address()+"/webhook", credentialOf(schemas.ProviderMeta, body), body)
			if sent = append(sent, id); err != nil || answer.Status != http.StatusOK {
				t.Errorf("request %d got %d %s, %v", len(sent), answer.Status, answer.Body, err)
			}
			select {
			case <-pace:
			case <-stopped:
				return
			}
		}
	})
	halt := sync.OnceFunc(func() { close(stopped); sender.Wait() })
	t.Cleanup(halt)
	return func() {
		halt()
		b.wantMessages(t, sent...)
	}
}

func (b *testBridge) awaitCertificate(t *testing.T, ca fixture.Identity, commonName string) {
	t.Helper()
	eventually(t, func() error {
		conn, err := tls.Dial("tcp", b.Address(), &tls.Config{RootCAs: ca.Pool()})
		must(t, err)
		defer conn.Close()
		if got := conn.ConnectionState().PeerCertificates[0].Subject.CommonName; got != commonName {
			return fmt.Errorf("the certificate is %q, want %q", got, commonName)
		}
		return nil
	})
}

func awaitAccepted(t *testing.T, request func() rig.Answer) {
	t.Helper()
	eventually(t, func() error {
		if answer := request(); answer.Status != http.StatusOK {
			return fmt.Errorf("got %d %s, want 200", answer.Status, answer.Body)
		}
		return nil
	})
}

func TestCertificatesAndSecretsRotateWithNoRequestDropped(t *testing.T) {
	t.Parallel()
	b, ca := startTLSBridge(t, rig.Settings{"META_APP_SECRET": "", "META_APP_SECRET_FILE": fixture.NewFile(t, "older-secret\n"+rig.AppSecret+"\n")})
	stop := b.keepPosting(t, ca)
	client, alert := tlsClient(t, ca, fixture.Identity{}), sampleBody(t, schemas.ProviderMeta, "account_alerts")
	signedWith := func(secret string) rig.Answer {
		return b.requestTLS(t, client, http.MethodPost, "/webhook", metaSignature(secret, alert), alert)
	}
	wantAccepted(t, signedWith("older-secret"))
	wantUnauthorized(t, signedWith("newer-secret"))

	template := fixture.ServerNamed("second")
	template.NotAfter = time.Now().Add(72 * time.Hour)
	second := ca.Issue(t, template)
	fixture.ReplaceFile(t, b.Settings["TLS_CERT_FILE"], second.CertificatePEM())
	fixture.ReplaceFile(t, b.Settings["TLS_KEY_FILE"], second.KeyPEM())
	fixture.ReplaceFile(t, b.Settings["META_APP_SECRET_FILE"], rig.AppSecret+"\nnewer-secret\n")
	b.awaitCertificate(t, ca, "second")
	b.awaitMetric(t, `certificate_expiry_timestamp_seconds{certificate="listener"}`, float64(template.NotAfter.Unix()))
	awaitAccepted(t, func() rig.Answer { return signedWith("newer-secret") })
	wantUnauthorized(t, signedWith("older-secret"))

	third := ca.Issue(t, fixture.ServerNamed("third"))
	fixture.ReplaceFile(t, b.Settings["TLS_KEY_FILE"], third.KeyPEM())
	fixture.ReplaceFile(t, b.Settings["TLS_CERT_FILE"], third.CertificatePEM())
	must(t, b.Signal(syscall.SIGHUP))
	b.awaitCertificate(t, ca, "third")
	stop()
	b.wantNowhere(t, "older-secret", "newer-secret", "PRIVATE KEY")
}

func TestABadFileKeepsTheOldOne(t *testing.T) {
	t.Parallel()
	b, ca := startTLSBridge(t, rig.Settings{
		"META_APP_SECRET": "", "META_APP_SECRET_FILE": fixture.NewFile(t, rig.AppSecret),
		"RELAY_TOKEN": "", "RELAY_TOKEN_FILE": fixture.NewFile(t, relayToken),
	})
	stop := b.keepPosting(t, ca)
	client, alert := tlsClient(t, ca, fixture.Identity{}), sampleBody(t, schemas.ProviderMeta, "account_alerts")

	second := ca.Issue(t, fixture.ServerNamed("second"))
	fixture.ReplaceFile(t, b.Settings["TLS_CERT_FILE"], second.CertificatePEM()) // without its key
	fixture.ReplaceFile(t, b.Settings["META_APP_SECRET_FILE"], "\n")
	fixture.ReplaceFile(t, b.Settings["RELAY_TOKEN_FILE"], "newer-token")
	must(t, b.Signal(syscall.SIGHUP))
	b.awaitLog(t, "WABRIDGE_TLS_CERT_FILE")
	b.awaitLog(t, "WABRIDGE_META_APP_SECRET_FILE")
	b.awaitMetric(t, "reload_failures_total", 2)
	awaitAccepted(t, func() rig.Answer {
		return b.requestTLS(t, client, http.MethodPost, "/webhook/relay", bearer("newer-token"), alert)
	})
	b.awaitCertificate(t, ca, "first")
	wantUnauthorized(t, b.requestTLS(t, client, http.MethodPost, "/webhook", metaSignature("", alert), alert))

	fixture.ReplaceFile(t, b.Settings["TLS_KEY_FILE"], second.KeyPEM())
	b.awaitCertificate(t, ca, "second")
	stop()
}

func TestSIGHUPReadsTheFilesEvenIfNoneChanged(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	wantNoMention(t, b.Log(), "reload")
	must(t, b.Signal(syscall.SIGHUP))
	b.awaitLog(t, "reload")
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.still-there"))
}

func TestAWithdrawnClientCAShutsOutConnectionsThatAreOpen(t *testing.T) {
	t.Parallel()
	older, newer := fixture.NewAuthority(t, "Older CA"), fixture.NewAuthority(t, "Newer CA")
	b, ca := startTLSBridge(t, rig.Settings{"META_CLIENT_CA_FILE": fixture.NewFile(t, older.CertificatePEM()), "META_CLIENT_NAME": "gateway.example.com"})
	oldClient := tlsClient(t, ca, older.Issue(t, fixture.ClientNamed("gateway.example.com")))
	newClient := tlsClient(t, ca, newer.Issue(t, fixture.ClientNamed("gateway.example.com")))
	wantAccepted(t, b.postTLS(t, oldClient, schemas.ProviderMeta, textsBody("wamid.old")))

	fixture.ReplaceFile(t, b.Settings["META_CLIENT_CA_FILE"], newer.CertificatePEM())
	awaitAccepted(t, func() rig.Answer { return b.postTLS(t, newClient, schemas.ProviderMeta, textsBody("wamid.new")) })
	wantRefused(t, b.postTLS(t, oldClient, schemas.ProviderMeta, textsBody("wamid.withdrawn")), http.StatusForbidden, "client_certificate_refused")
	b.wantMessages(t, "wamid.old", "wamid.new")
}

func TestNumbersAreReadAgain(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"NUMBERS_FILE": fixture.NewFile(t, businessPhone+"=1:2")})
	keyOfNext := func() string {
		b.deliver(t, schemas.ProviderEnableX, sampleBody(t, schemas.ProviderEnableX, "text"))
		records := b.records(t, "messages")
		return string(records[len(records)-1].Key)
	}
	wantEqual(t, "key", keyOfNext(), "1:2")
	fixture.ReplaceFile(t, b.Settings["NUMBERS_FILE"], sampleNumbers)
	eventually(t, func() error {
		if key := keyOfNext(); key != sampleKey {
			return fmt.Errorf("the key is still %s", key)
		}
		return nil
	})
}
