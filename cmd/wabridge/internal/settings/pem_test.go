package settings

import (
	"encoding/base64"
	"strconv"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

func TestPEMThatLostItsLineBreaks(t *testing.T) {
	ca := newCA(t, nextYear)
	leaf := issue(t, ca, "bridge", nextYear)
	whole := leaf.CertificatePEM() + ca.CertificatePEM() + leaf.KeyPEM()
	for name, content := range map[string]string{
		"between blocks": strings.ReplaceAll(whole, "-----\n-----", "----------"),
		"escaped":        strings.ReplaceAll(whole, "\n", `\r\n`),
		"a JSON string":  strconv.Quote(whole),
		"spaces":         strings.ReplaceAll(whole, "\n", " "),
		"in base64":      base64.StdEncoding.EncodeToString([]byte(whole)),
	} {
		t.Run(name, func(t *testing.T) {
			path := fixture.NewFile(t, content)
			wantEqual(t, mustLoad(t, "TLS_CERT_FILE="+path, "TLS_KEY_FILE="+path).Certificate().Certificate, [][]byte{leaf.Chain[0], ca.Chain[0]})
		})
	}
}

func TestEachOtherFormOfCertificateGetsItsOwnHint(t *testing.T) {
	for content, hint := range map[string]string{
		string(newCA(t, nextYear).Chain[0]):                "x509 -inform der",
		"\x30\x82\x04\x10\x02\x01\x03\x30\x82":             "openssl pkcs12",
		"\x30\x80\x02\x01\x03\x30\x80":                     "openssl pkcs12",
		"\xfe\xed\xfe\xed\x00\x00\x00\x02":                 "keytool",
		"-----BEGIN PKCS7-----\nMAA=\n-----END PKCS7-----": "openssl pkcs7",
	} {
		_, err := Load(environ("KAFKA_TLS_CA_FILE="+fixture.NewFile(t, content)), nil)
		wantOneFault(t, err, hint)
	}
}
