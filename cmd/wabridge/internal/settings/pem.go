package settings

import (
	"bytes"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"regexp"
	"strings"
)

// pemBlocks fails on a damaged block, which [pem.Decode] would skip: a file caught half-written must not pass for a shorter chain.
func pemBlocks(text []byte) (blocks []*pem.Block, err error) {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		blocks = append(blocks, block)
	}
	if len(blocks) != bytes.Count(text, []byte("-----BEGIN")) {
		return nil, errors.New("a PEM block is damaged or cut short; copy the file again, with its line breaks")
	}
	return blocks, nil
}

var (
	pemBoundary   = regexp.MustCompile(`\s*(-----(?:BEGIN|END) [A-Z0-9 ]+-----)\s*`)
	escapedBreaks = strings.NewReplacer(`\\n`, "\n", `\r`, "\n", `\n`, "\n", `\/`, "/")
)

// mendPEM puts back the line breaks that cat, JSON and web forms lose, and undoes a Kubernetes Secret's base64.
func mendPEM(text string) string {
	if decoded, err := base64.StdEncoding.DecodeString(strings.Join(lines(text), "")); err == nil && pemBoundary.Match(decoded) {
		text = string(decoded)
	}
	return pemBoundary.ReplaceAllString(escapedBreaks.Replace(text), "\n$1\n")
}

// checkNotAKeyStore knows PKCS #12 by its start: a sequence of any length, and then the version, 3.
func checkNotAKeyStore(content string) error {
	if strings.HasPrefix(content, "\xfe\xed\xfe\xed") {
		return errors.New("the file is a Java key store; convert it with 'keytool -importkeystore -deststoretype pkcs12', and then 'openssl pkcs12 -nodes'")
	}
	for _, start := range []struct {
		tag  string
		size int
	}{{"\x30\x80", 2}, {"\x30\x82", 4}, {"\x30\x83", 5}} {
		if strings.HasPrefix(content, start.tag) && strings.HasPrefix(content[min(start.size, len(content)):], "\x02\x01\x03") {
			return errors.New("the file is PKCS #12 (.pfx, .p12); convert it with 'openssl pkcs12 -nodes -in FILE -out both.pem'")
		}
	}
	return nil
}
