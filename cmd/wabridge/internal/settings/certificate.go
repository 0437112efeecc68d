package settings

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

type certificates []*x509.Certificate

func (c *certificates) UnmarshalText(text []byte) error {
	blocks, err := pemBlocks(text)
	if err != nil {
		return err
	}
	for _, block := range blocks {
		if block.Type != "CERTIFICATE" {
			continue
		}
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return fmt.Errorf("certificate %d is not valid: %w; export it again", len(*c)+1, err)
		}
		*c = append(*c, certificate)
	}
	if len(*c) == 0 && slices.ContainsFunc(blocks, func(block *pem.Block) bool { return block.Type == "PKCS7" }) {
		return errors.New("the file is PKCS #7 (.p7b); convert it with 'openssl pkcs7 -print_certs -in FILE'")
	}
	if len(*c) == 0 {
		return errors.New("the file holds no PEM certificate; give one with a BEGIN CERTIFICATE line ('openssl x509 -inform der' converts DER)")
	}
	return nil
}

// pool is nil when there are no certificates.
func (c certificates) pool() *x509.CertPool {
	if len(c) == 0 {
		return nil
	}
	pool := x509.NewCertPool()
	for _, certificate := range c {
		pool.AddCert(certificate)
	}
	return pool
}

func (c certificates) pair(key privateKey) (*tls.Certificate, error) {
	var chain []byte
	for _, certificate := range c {
		chain = append(chain, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw})...)
	}
	pair, err := tls.X509KeyPair(chain, key)
	if err != nil {
		return nil, err
	}
	return &pair, nil
}

func (c certificates) ends() []time.Time {
	ends := make([]time.Time, len(c))
	for i, certificate := range c {
		ends[i] = certificate.NotAfter
	}
	slices.SortFunc(ends, time.Time.Compare)
	return ends
}

// privateKey is in PEM.
type privateKey []byte

func (k *privateKey) UnmarshalText(text []byte) error {
	blocks, err := pemBlocks(text)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(blocks, func(block *pem.Block) bool { return strings.HasSuffix(block.Type, "PRIVATE KEY") })
	if i < 0 {
		return errors.New("the file holds no PEM key; give one with a BEGIN PRIVATE KEY line ('openssl pkey -inform der' converts DER)")
	}
	if strings.Contains(blocks[i].Type+blocks[i].Headers["Proc-Type"], "ENCRYPTED") {
		return errors.New("the key is encrypted; decrypt it with 'openssl pkey'")
	}
	*k = pem.EncodeToMemory(blocks[i])
	return nil
}

// Certificate is the webhook listener's, or nil without TLS.
func (s *Settings) Certificate() *tls.Certificate { return s.listenerPair }

// Expiries says when each of listener, meta_client_ca, kafka_client and kafka_ca ends, if it is set.
// A chain ends with its first certificate to expire. Bundles of CAs often keep old roots, so there it is
// the next to expire, or the last once all have.
func (s *Settings) Expiries() map[string]time.Time {
	expiries := map[string]time.Time{}
	for name, chain := range map[string]certificates{"listener": s.TLSCert, "kafka_client": s.KafkaCert} {
		if len(chain) > 0 {
			expiries[name] = chain.ends()[0]
		}
	}
	for name, bundle := range map[string]certificates{"meta_client_ca": s.MetaClientCA, "kafka_ca": s.KafkaCA} {
		for _, end := range bundle.ends() {
			if expiries[name] = end; end.After(time.Now()) {
				break
			}
		}
	}
	return expiries
}
