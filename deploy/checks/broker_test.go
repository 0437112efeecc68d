package checks

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	appSecret     = "app-secret-of-the-test"
	verifyToken   = "verify-token-of-the-test"
	kafkaPassword = "kafka-password-of-the-test"
)

// identity is one self-signed certificate that plays every part: CA, broker, listener and Meta.
type identity struct {
	certificate, key string
	config           *tls.Config
}

func newIdentity(t *testing.T) identity {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(1, 0, 0),
		IsCA: true, BasicConstraintsValid: true,
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, DNSNames: []string{"client.webhooks.fbclientcerts.com"},
	}
	template.Subject.CommonName = template.DNSNames[0]
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	id := identity{
		certificate: string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		key:         string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})),
	}
	pair, err := tls.X509KeyPair([]byte(id.certificate), []byte(id.key))
	check(t, err)
	id.config = &tls.Config{Certificates: []tls.Certificate{pair}, RootCAs: x509.NewCertPool()}
	id.config.RootCAs.AddCert(pair.Leaf)
	return id
}

// secrets are the keys of the Secrets and ConfigMaps that the manifests expect a user to have made.
func (id identity) secrets() map[string]string {
	return map[string]string{
		"app-secret": appSecret + "\n", "verify-token": verifyToken + "\n", "password": kafkaPassword,
		"enablex-password": "enablex-password-of-the-test", "ycloud-secret": "ycloud-secret-of-the-test",
		"twilio-auth-token": "twilio-token-of-the-test", "infobip-password": "infobip-password-of-the-test",
		"relay-token": "relay-token-of-the-test", "numbers": "15550100001=100000000000001:200000000000001\n",
		"ca.crt": id.certificate, "tls.crt": id.certificate, "tls.key": id.key,
	}
}

// site is what lies around a container: a Kafka, and the certificate that everything trusts.
type site struct {
	identity identity
	brokers  string
	// kafkaDown makes the brokers hang up on every request.
	kafkaDown atomic.Bool
}

// newSite starts a cluster that demands the TLS and the login that the settings ask for.
func newSite(t *testing.T, env map[string]string) *site {
	t.Helper()
	s := &site{identity: newIdentity(t)}
	var options []kfake.Opt
	if env["WABRIDGE_KAFKA_TLS"] == "true" {
		options = append(options, kfake.TLS(s.identity.config))
	}
	if mechanism := env["WABRIDGE_KAFKA_SASL_MECHANISM"]; mechanism != "" {
		options = append(options, kfake.EnableSASL(), kfake.Superuser(mechanism, env["WABRIDGE_KAFKA_SASL_USERNAME"], kafkaPassword))
	}
	cluster, err := kfake.NewCluster(options...)
	check(t, err)
	t.Cleanup(cluster.Close)
	cluster.Control(func(kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		return nil, net.ErrClosed, s.kafkaDown.Load()
	})
	s.brokers = strings.Join(cluster.ListenAddrs(), ",")
	return s
}
