package apachekafka

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"os"
)

// Security adds two listeners to each node. Both speak TLS and require a client certificate.
// On [Node.TLSAddress] the certificate's subject is the principal. [Node.SASLAddress] also requires a login:
// PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512 as User, or OAUTHBEARER with an unsigned JWT
// ("alg" is "none"; "sub" is the principal, and "exp" is required).
type Security struct {
	// CAFile signs clients' certificates. CertFile and KeyFile are the broker's, for 127.0.0.1. All are PEM.
	CAFile, CertFile, KeyFile string
	// User is letters and digits. Password holds no comma, which Kafka's storage tool would split at.
	User, Password string
	// Authorize denies whatever no ACL allows. Clients of the plaintext listeners are super users.
	Authorize bool
}

func (s *Security) properties() ([]string, error) {
	ca, err := os.ReadFile(s.CAFile)
	if err != nil {
		return nil, err
	}
	chain, key, err := s.keyPair()
	if err != nil {
		return nil, err
	}
	const modules = "org.apache.kafka.common.security."
	lines := []string{
		"ssl.keystore.type=PEM",
		"ssl.truststore.type=PEM",
		property("ssl.keystore.certificate.chain", chain),
		property("ssl.keystore.key", key),
		property("ssl.truststore.certificates", string(ca)),
		"listener.name.tls.ssl.client.auth=required",
		"listener.name.sasl.ssl.client.auth=required",
		"sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER",
		login("plain", fmt.Sprintf(modules+"plain.PlainLoginModule required user_%s=%q;", s.User, s.Password)),
		login("scram-sha-256", modules+"scram.ScramLoginModule required;"),
		login("scram-sha-512", modules+"scram.ScramLoginModule required;"),
		login("oauthbearer", modules+`oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`),
	}
	if s.Authorize {
		lines = append(lines, authorizer...)
	}
	return lines, nil
}

func login(mechanism, module string) string {
	return property("listener.name.sasl."+mechanism+".sasl.jaas.config", module)
}

// keyPair gives the key as PKCS #8, the only form that Kafka reads.
func (s *Security) keyPair() (chain, key string, err error) {
	pair, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return "", "", err
	}
	for _, certificate := range pair.Certificate {
		chain += string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	}
	pkcs8, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	return chain, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: pkcs8})), err
}

// scramUsers are arguments for the storage tool: SCRAM credentials live in the cluster's metadata.
func (s *Security) scramUsers() []string {
	user := fmt.Sprintf(`=[name="%s",password="%s"]`, s.User, s.Password)
	return []string{"--add-scram", "SCRAM-SHA-256" + user, "--add-scram", "SCRAM-SHA-512" + user}
}
