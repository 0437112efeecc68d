package bridge

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/connection"
	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/schemas"
)

// accessPolicy is an [Access] made ready for use. It is replaced, never changed.
type accessPolicy struct {
	Access
	schemes      map[schemas.Provider]auth.Scheme
	verifyTokens auth.Tokens
	numbers      Numbers
}

func newAccessPolicy(access Access, numbers Numbers) *accessPolicy {
	p := &accessPolicy{
		Access: access, numbers: numbers, schemes: map[schemas.Provider]auth.Scheme{},
		verifyTokens: auth.NewTokens(access.Credentials.MetaVerifyTokens...),
	}
	for _, provider := range providers {
		if access.Credentials.enables(provider.name) {
			p.schemes[provider.name] = provider.scheme(access.Credentials)
		}
	}
	return p
}

// admit checks all that comes before a credential.
func (p *accessPolicy) admit(r *http.Request, route route) *httpError {
	isMeta := route.provider == schemas.ProviderMeta
	switch {
	case p.schemes[route.provider] == nil:
		return &httpError{status: http.StatusNotFound, code: codeProviderOff, message: "this provider is off: its credential is not set"}
	case isMeta && r.Method != http.MethodPost && r.Method != http.MethodGet:
		return wrongMethod("GET, POST")
	case !isMeta && r.Method != http.MethodPost:
		return wrongMethod("POST")
	case !isMeta:
		return nil
	}
	if len(p.MetaNetworks) > 0 {
		if sender := p.sender(r); !within(p.MetaNetworks, sender) {
			return &httpError{
				status: http.StatusForbidden, code: codeAddressNotAllowed, message: "this address may not use Meta's routes",
				cause: fmt.Errorf("%s is not in WABRIDGE_META_ALLOW_CIDRS", sender),
			}
		}
	}
	if p.MetaClientCAs != nil {
		if err := p.checkCertificate(r); err != nil {
			return &httpError{
				status: http.StatusForbidden, code: codeClientCertificateRefused,
				message: "Meta's routes need its client certificate", cause: err,
			}
		}
	}
	return nil
}

// sender walks X-Forwarded-For from its end, for as long as the hop that wrote each entry is trusted.
// The address is not valid if that leads to an entry that cannot be read.
func (p *accessPolicy) sender(r *http.Request) netip.Addr {
	address := parseAddress(r.RemoteAddr)
	for _, line := range slices.Backward(r.Header["X-Forwarded-For"]) {
		for _, hop := range slices.Backward(strings.Split(line, ",")) {
			if !within(p.TrustedProxies, address) {
				return address
			}
			address = parseAddress(strings.TrimSpace(hop))
		}
	}
	return address
}

// parseAddress takes an address with or without a port.
func parseAddress(text string) netip.Addr {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(strings.Trim(text, "[]")) // the zero address is in no network
	}
	return address.Unmap().WithZone("")
}

func within(networks []netip.Prefix, address netip.Addr) bool {
	return slices.ContainsFunc(networks, func(network netip.Prefix) bool { return network.Contains(address) })
}

// checkCertificate is left until here, since the handshake cannot know the route.
func (p *accessPolicy) checkCertificate(r *http.Request) error {
	if r.TLS == nil || len(r.TLS.PeerCertificates) == 0 {
		return errors.New("no client certificate was presented")
	}
	leaf, conn := r.TLS.PeerCertificates[0], connection.Of(r)
	if conn != nil && conn.Certified.Load() == p && time.Now().Before(leaf.NotAfter) {
		return nil
	}
	options := x509.VerifyOptions{Roots: p.MetaClientCAs, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	for _, intermediate := range r.TLS.PeerCertificates[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	if _, err := leaf.Verify(options); err != nil {
		return fmt.Errorf("the client certificate does not chain to WABRIDGE_META_CLIENT_CA_FILE: %w", err)
	}
	isWanted := func(name string) bool { return name != "" && strings.EqualFold(name, p.MetaClientName) }
	if !isWanted(leaf.Subject.CommonName) && !slices.ContainsFunc(leaf.DNSNames, isWanted) {
		return fmt.Errorf("the client certificate does not carry the name %s", p.MetaClientName)
	}
	if conn != nil {
		conn.Certified.Store(p)
	}
	return nil
}
