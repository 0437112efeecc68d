package e2e

import (
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	kgoplain "github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const (
	kafkaUser     = "bridge"
	kafkaPassword = "e2e-kafka-password"
)

var passwordMechanisms = []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"}

// securedKafka wants a client certificate on both its addresses, and on saslAddress a login too.
// Its broker is the test's own way in, with every right.
type securedKafka struct {
	*broker
	ca                      fixture.Identity
	tlsAddress, saslAddress string
}

// newSecuredFake has one listener, so it is either for TLS alone or for logins.
func newSecuredFake(t *testing.T, logins bool) securedKafka {
	t.Helper()
	ca := fixture.NewAuthority(t, "Kafka CA")
	options := []kfake.Opt{kfake.TLS(&tls.Config{
		Certificates: []tls.Certificate{ca.Issue(t, fixture.ServerNamed("broker")).KeyPair()},
		ClientCAs:    ca.Pool(), ClientAuth: tls.RequireAndVerifyClientCert,
	})}
	if logins {
		options = append(options, kfake.EnableSASL())
		for _, mechanism := range passwordMechanisms {
			options = append(options, kfake.Superuser(mechanism, kafkaUser, kafkaPassword))
		}
	}
	k := newFakeBroker(t, options...)
	k.dialer.TLS = clientTLS(t, ca)
	k.adminOptions = []kgo.Opt{kgo.DialTLSConfig(k.dialer.TLS)}
	if logins {
		k.dialer.SASLMechanism = plain.Mechanism{Username: kafkaUser, Password: kafkaPassword}
		k.adminOptions = append(k.adminOptions, kgo.SASL(kgoplain.Auth{User: kafkaUser, Pass: kafkaPassword}.AsMechanism()))
	}
	return securedKafka{k, ca, k.addresses[0], k.addresses[0]}
}

// newSecuredApacheKafka denies whatever no ACL allows.
func newSecuredApacheKafka(t *testing.T) securedKafka {
	t.Helper()
	ca := fixture.NewAuthority(t, "Kafka CA")
	server := ca.Issue(t, fixture.ServerNamed("broker"))
	cluster := startApacheKafka(t, apachekafka.Config{Security: &apachekafka.Security{
		CAFile: fixture.NewFile(t, ca.CertificatePEM()), CertFile: fixture.NewFile(t, server.CertificatePEM()), KeyFile: fixture.NewFile(t, server.KeyPEM()),
		User: kafkaUser, Password: kafkaPassword, Authorize: true,
	}})
	k := securedKafka{&broker{addresses: cluster.Brokers()}, ca, cluster.Nodes[0].TLSAddress, cluster.Nodes[0].SASLAddress}
	k.warmUp(t)
	return k
}

// warmUp makes the first handshake and login, which may take a new JVM longer than the bridge waits.
func (k securedKafka) warmUp(t *testing.T) {
	t.Helper()
	secured := broker{addresses: []string{k.saslAddress}, adminOptions: []kgo.Opt{
		kgo.DialTLSConfig(clientTLS(t, k.ca)), kgo.SASL(scram.Auth{User: kafkaUser, Pass: kafkaPassword}.AsSha512Mechanism()),
	}}
	client, ctx := secured.ownClient(t), patient(t)
	eventually(t, func() error { return client.Ping(ctx) })
}

func clientTLS(t *testing.T, ca fixture.Identity) *tls.Config {
	t.Helper()
	return &tls.Config{RootCAs: ca.Pool(), Certificates: []tls.Certificate{ca.Issue(t, fixture.ClientNamed("test")).KeyPair()}}
}

// asCertificate gives the settings that make the principal User:CN=name.
func (k securedKafka) asCertificate(t *testing.T, name string) rig.Settings {
	t.Helper()
	client := k.ca.Issue(t, fixture.ClientNamed(name))
	return rig.Settings{
		"KAFKA_BROKERS": k.tlsAddress, "KAFKA_TLS": "true", "KAFKA_TLS_CA_FILE": fixture.NewFile(t, k.ca.CertificatePEM()),
		"KAFKA_TLS_CERT_FILE": fixture.NewFile(t, client.CertificatePEM()), "KAFKA_TLS_KEY_FILE": fixture.NewFile(t, client.KeyPEM()),
	}
}

// asLogin gives the settings for a login as kafkaUser, with a password or a token in a file.
func (k securedKafka) asLogin(t *testing.T, mechanism, secret string) (settings rig.Settings, secretFile string) {
	t.Helper()
	settings, secretFile = k.asCertificate(t, "anyone"), fixture.NewFile(t, secret+"\n")
	settings["KAFKA_BROKERS"], settings["KAFKA_SASL_MECHANISM"] = k.saslAddress, mechanism
	if mechanism == "OAUTHBEARER" {
		settings["KAFKA_SASL_TOKEN_FILE"] = secretFile
	} else {
		settings["KAFKA_SASL_USERNAME"], settings["KAFKA_SASL_PASSWORD_FILE"] = kafkaUser, secretFile
	}
	return settings, secretFile
}

// unsignedToken is a JWT that Kafka's built-in validator for tests takes until it expires.
func unsignedToken(expires time.Time) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"none"}`)) + "." + encode(fmt.Appendf(nil, `{"sub":%q,"exp":%d}`, kafkaUser, expires.Unix())) + "."
}

// wantWritesAndReads wants both serve and a command that reads to get in.
func (b *testBridge) wantWritesAndReads(t *testing.T) {
	t.Helper()
	must(t, b.WaitReady(t.Context()))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.secured"))
	b.wantMessages(t, "wamid.secured")
	wantMentions(t, b.mustRun(t, "tail", "--from-beginning", "--exit-at-end", "--json", "messages").stdout, "wamid.secured")
}

// testLogin starts with a secret that Kafka refuses, and then puts the right one in its file.
func (k securedKafka) testLogin(t *testing.T, mechanism, wrong, right string) {
	t.Helper()
	settings, secretFile := k.asLogin(t, mechanism, wrong)
	b := newBridge(t, k.broker, settings)
	refused := b.run(t, "topics", "create")
	wantStatus(t, refused, 1)
	wantMentions(t, refused.stderr, "login")
	wantNoMention(t, refused.stderr, wrong)
	b.launch(t)
	wantNoMention(t, b.awaitUnready(t, "login"), wrong)
	b.awaitLog(t, "login")
	if k.fake == nil { // kfake hangs up without saying why
		wantMentions(t, refused.stderr, "refused the login")
		if b.metric(t, `kafka_errors_total{cause="login"}`) == 0 {
			t.Error("the refused login was not counted as one")
		}
	}

	fixture.ReplaceFile(t, secretFile, right)
	b.wantWritesAndReads(t)
	b.wantNowhere(t, wrong, right)
}

func (k securedKafka) testCertificates(t *testing.T) {
	t.Helper()
	b := newBridge(t, k.broker, k.asCertificate(t, kafkaUser))
	otherCA := fixture.NewAuthority(t, "Another CA")
	stranger := otherCA.Issue(t, fixture.ClientNamed(kafkaUser))
	for name, c := range map[string]struct {
		changes rig.Settings
		cause   string
	}{
		"a broker from another CA": {rig.Settings{"KAFKA_TLS_CA_FILE": fixture.NewFile(t, otherCA.CertificatePEM())}, "unknown authority"},
		"a broker of another name": {rig.Settings{"KAFKA_TLS_SERVER_NAME": "kafka.example.com"}, "kafka.example.com"},
		"a client from another CA": {rig.Settings{"KAFKA_TLS_CERT_FILE": fixture.NewFile(t, stranger.CertificatePEM()), "KAFKA_TLS_KEY_FILE": fixture.NewFile(t, stranger.KeyPEM())}, k.tlsAddress},
		"no client certificate":    {rig.Settings{"KAFKA_TLS_CERT_FILE": "", "KAFKA_TLS_KEY_FILE": ""}, k.tlsAddress},
		"no TLS":                   {rig.Settings{"KAFKA_TLS": "", "KAFKA_TLS_CA_FILE": "", "KAFKA_TLS_CERT_FILE": "", "KAFKA_TLS_KEY_FILE": ""}, "TLS"},
	} {
		t.Run(name, func(t *testing.T) {
			got := runCommand(t, b.settingsWith(c.changes), "topics", "create")
			wantStatus(t, got, 1)
			wantMentions(t, got.stderr, c.cause)
		})
	}
	wantEqual(t, "topics", b.layout(t), nil)

	// The bridge starts out trusting the wrong CA, and gets in once the file is put right.
	fixture.ReplaceFile(t, b.Settings["KAFKA_TLS_CA_FILE"], otherCA.CertificatePEM())
	b.launch(t)
	b.awaitUnready(t, "unknown authority")
	fixture.ReplaceFile(t, b.Settings["KAFKA_TLS_CA_FILE"], k.ca.CertificatePEM())
	b.wantWritesAndReads(t)
}

func TestKafkaOverTLS(t *testing.T) {
	t.Parallel()
	newSecuredFake(t, false).testCertificates(t)
}

func TestKafkaLogins(t *testing.T) {
	t.Parallel()
	for _, mechanism := range passwordMechanisms {
		t.Run(mechanism, func(t *testing.T) {
			t.Parallel()
			newSecuredFake(t, true).testLogin(t, mechanism, "an-old-password", kafkaPassword)
		})
	}
}

func TestARefusedLoginGives503(t *testing.T) {
	t.Parallel()
	k := newSecuredFake(t, true)
	settings, _ := k.asLogin(t, "PLAIN", "an-old-password")
	maps.Copy(settings, impatient)
	b := newBridge(t, k.broker, settings)
	b.launch(t)
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.locked-out")), http.StatusServiceUnavailable, "not_durable")
}

// One test shares one Apache Kafka among its parts, since it takes seconds to start.
func TestSecuredApacheKafka(t *testing.T) {
	t.Parallel()
	k := newSecuredApacheKafka(t)
	for _, principal := range []string{kafkaUser, "CN=" + kafkaUser} {
		k.allow(t, principal, onTopics("e2e-", kadm.OpCreate, kadm.OpWrite, kadm.OpRead))
	}
	t.Run("TLS", k.testCertificates)
	for _, mechanism := range passwordMechanisms {
		t.Run(mechanism, func(t *testing.T) { k.testLogin(t, mechanism, "an-old-password", kafkaPassword) })
	}
	t.Run("OAUTHBEARER", func(t *testing.T) {
		k.testLogin(t, "OAUTHBEARER", unsignedToken(time.Now().Add(-time.Hour)), unsignedToken(time.Now().Add(time.Hour)))
	})
	t.Run("without idempotent writes", func(t *testing.T) {
		settings, _ := k.asLogin(t, "SCRAM-SHA-512", kafkaPassword)
		settings["KAFKA_IDEMPOTENT"] = "false"
		b := newBridge(t, k.broker, settings)
		b.launch(t)
		b.wantWritesAndReads(t)
	})
	t.Run("the least ACLs", k.testLeastACLs)
	t.Run("a topic that may not be written", k.testDeniedTopic)
	t.Run("topics that may not be created", k.testDeniedCreation)
}
