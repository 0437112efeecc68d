package auth

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"sync"
)

// ParseSignature reads an HMAC-SHA256 from hex digits.
func ParseSignature(digits string) (signature [sha256.Size]byte, ok bool) {
	if len(digits) != hex.EncodedLen(sha256.Size) {
		return signature, false
	}
	_, err := hex.Decode(signature[:], []byte(digits))
	return signature, err == nil
}

// Sign gives the HMAC-SHA256 of prefix and body as hex digits.
func Sign(secret, prefix string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(prefix))
	mac.Write(body)
	return hex.EncodeToString(mac.Sum(nil))
}

// Keys are the secrets that may have signed a body.
type Keys struct {
	// Keying an HMAC costs as much as hashing a small body, so keyed ones are kept.
	keyed sync.Pool
}

type macs struct {
	each []hash.Hash
	sum  []byte
}

// NewKeys leaves out empty secrets, with which anyone could sign.
func NewKeys(secrets []string) *Keys {
	return &Keys{keyed: sync.Pool{New: func() any {
		m := new(macs)
		for _, secret := range secrets {
			if secret != "" {
				m.each = append(m.each, hmac.New(sha256.New, []byte(secret)))
			}
		}
		return m
	}}}
}

func (k *Keys) signed(signature [sha256.Size]byte, prefix string, body []byte) bool {
	m := k.keyed.Get().(*macs)
	defer k.keyed.Put(m)
	for _, mac := range m.each {
		mac.Reset()
		mac.Write([]byte(prefix))
		mac.Write(body)
		if m.sum = mac.Sum(m.sum[:0]); hmac.Equal(m.sum, signature[:]) {
			return true
		}
	}
	return false
}
