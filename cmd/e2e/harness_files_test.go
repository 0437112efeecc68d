package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// newFile writes a file that lasts as long as the test, and returns its path.
func newFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	replaceFile(t, path, content)
	return path
}

// replaceFile changes a file in one step, as Kubernetes does with a mounted secret.
func replaceFile(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.WriteFile(path+".new", []byte(content), 0o600))
	must(t, os.Rename(path+".new", path))
}

// identity is a certificate with its key. That of an authority can issue others.
type identity struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
	// chain starts with the certificate, and leaves out the root that signed it.
	chain  [][]byte
	isRoot bool
}

func newAuthority(t *testing.T, name string) identity {
	t.Helper()
	return identity{}.issue(t, authorityNamed(name))
}

func authorityNamed(name string) x509.Certificate {
	return x509.Certificate{Subject: pkix.Name{CommonName: name}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
}

// serverNamed is valid for 127.0.0.1.
func serverNamed(commonName string) x509.Certificate {
	return x509.Certificate{
		Subject: pkix.Name{CommonName: commonName}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
}

func clientNamed(commonName string, dnsNames ...string) x509.Certificate {
	return x509.Certificate{Subject: pkix.Name{CommonName: commonName}, DNSNames: dnsNames, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
}

// issue signs a certificate, which lasts a year unless the template says otherwise. The zero identity gives a root.
func (i identity) issue(t *testing.T, template x509.Certificate) identity {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template.NotBefore = time.Now().Add(-48 * time.Hour)
	if template.NotAfter.IsZero() {
		template.NotAfter = time.Now().AddDate(1, 0, 0)
	}
	issued := identity{key: key, isRoot: i.key == nil}
	ca := i
	if issued.isRoot {
		ca = identity{certificate: &template, key: key, isRoot: true}
	}
	der, err := x509.CreateCertificate(rand.Reader, &template, ca.certificate, key.Public(), ca.key)
	must(t, err)
	issued.certificate, err = x509.ParseCertificate(der)
	must(t, err)
	if issued.chain = [][]byte{der}; !ca.isRoot {
		issued.chain = slices.Concat(issued.chain, ca.chain)
	}
	return issued
}

func (i identity) certificatePEM() (text string) {
	for _, der := range i.chain {
		text += string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	}
	return text
}

func (i identity) keyPEM() string {
	der, _ := x509.MarshalPKCS8PrivateKey(i.key) // it knows P-256
	return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

func (i identity) keyPair() tls.Certificate {
	return tls.Certificate{Certificate: i.chain, PrivateKey: i.key}
}

func (i identity) pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(i.certificate)
	return pool
}
