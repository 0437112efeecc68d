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

	"github.com/wabridge/wabridge/bridge/internal/auth"
	"github.com/wabridge/wabridge/schemas"
)

// gate is an [Access] made ready for use. It is replaced, never changed.
type gate struct {
	Access
	verifiers    map[schemas.Provider]auth.Verifier
	verifyTokens auth.Tokens
	numbers      Numbers
}

func newGate(access Access, numbers Numbers) *gate {
	g := &gate{
		Access: access, numbers: numbers, verifiers: map[schemas.Provider]auth.Verifier{},
		verifyTokens: auth.NewTokens(access.Credentials.MetaVerifyTokens...),
	}
	for _, p := range providers {
		if p.isOn(access.Credentials) {
			g.verifiers[p.name] = p.verifier(access.Credentials)
		}
	}
	return g
}

// admit checks all that comes before a credential.
func (g *gate) admit(r *http.Request, route route) *refusal {
	isMeta := route.provider == schemas.ProviderMeta
	switch {
	case route.provider == "":
		return &refusal{status: http.StatusNotFound, code: codeNotFound, message: "no such route; webhooks go to /webhook/<provider>"}
	case g.verifiers[route.provider] == nil:
		return &refusal{status: http.StatusNotFound, code: codeProviderOff, message: "this provider is off: its credential is not set"}
	case isMeta && r.Method != http.MethodPost && r.Method != http.MethodGet:
		return wrongMethod("GET, POST")
	case !isMeta && r.Method != http.MethodPost:
		return wrongMethod("POST")
	case !isMeta:
		return nil
	}
	if len(g.MetaNetworks) > 0 {
		if sender := g.sender(r); !within(g.MetaNetworks, sender) {
			return &refusal{
				status: http.StatusForbidden, code: codeAddressNotAllowed, message: "this address may not use Meta's routes",
				cause: fmt.Errorf("%s is not in WABRIDGE_META_ALLOW_CIDRS", sender),
			}
		}
	}
	if g.MetaClientCAs != nil {
		if err := g.checkCertificate(r); err != nil {
			return &refusal{
				status: http.StatusForbidden, code: codeClientCertificateRefused,
				message: "Meta's routes need its client certificate", cause: err,
			}
		}
	}
	return nil
}

// sender walks X-Forwarded-For from its end, for as long as the hop that wrote each entry is trusted.
// The address is not valid if that leads to an entry that cannot be read.
func (g *gate) sender(r *http.Request) netip.Addr {
	address := parseAddress(r.RemoteAddr)
	for _, line := range slices.Backward(r.Header["X-Forwarded-For"]) {
		for _, hop := range slices.Backward(strings.Split(line, ",")) {
			if !within(g.TrustedProxies, address) {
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
func (g *gate) checkCertificate(r *http.Request) error {
	if r.TLS == nil || len(r.TLS.PeerCertificates) == 0 {
		return errors.New("no client certificate was presented")
	}
	leaf, conn := r.TLS.PeerCertificates[0], connectionOf(r)
	if conn != nil && conn.certifiedBy.Load() == g && time.Now().Before(leaf.NotAfter) {
		return nil
	}
	options := x509.VerifyOptions{Roots: g.MetaClientCAs, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	for _, intermediate := range r.TLS.PeerCertificates[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	if _, err := leaf.Verify(options); err != nil {
		return fmt.Errorf("the client certificate does not chain to WABRIDGE_META_CLIENT_CA_FILE: %w", err)
	}
	isWanted := func(name string) bool { return name != "" && strings.EqualFold(name, g.MetaClientName) }
	if !isWanted(leaf.Subject.CommonName) && !slices.ContainsFunc(leaf.DNSNames, isWanted) {
		return fmt.Errorf("the client certificate does not carry the name %s", g.MetaClientName)
	}
	if conn != nil {
		conn.certifiedBy.Store(g)
	}
	return nil
}
