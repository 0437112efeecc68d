package bridge

import (
	"crypto/x509"
	"net/netip"
)

// Access says who may send.
type Access struct {
	Credentials Credentials
	// MetaNetworks, if any, are the only addresses that may use Meta's routes.
	MetaNetworks []netip.Prefix
	// TrustedProxies are the peers whose X-Forwarded-For counts.
	TrustedProxies []netip.Prefix
	// MetaClientCAs, if not nil, makes Meta's routes ask for a client certificate that carries MetaClientName.
	MetaClientCAs  *x509.CertPool
	MetaClientName string
}
