package e2e

import (
	"net/http"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// postForwarded posts a signed text from 127.0.0.1, with an X-Forwarded-For header for each line.
func (b *testBridge) postForwarded(t *testing.T, id string, lines ...string) rig.Answer {
	t.Helper()
	body := textsBody(id)
	header := credentialOf(schemas.ProviderMeta, body)
	header["X-Forwarded-For"] = lines
	return b.request(t, http.MethodPost, "/webhook", header, body)
}

func TestForwardingHeadersFromAStrangerCountForNothing(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"META_ALLOW_CIDRS_FILE": fixture.NewFile(t, "192.0.2.0/24"), "TRUSTED_PROXIES": "10.0.0.0/8", "ARCHIVE_RAW": "true"})
	body := textsBody("wamid.forged")
	for name, value := range map[string]string{"Accept": "*/*", "X-Forwarded-For": "192.0.2.7", "X-Real-Ip": "192.0.2.7", "Forwarded": "for=192.0.2.7"} {
		header := credentialOf(schemas.ProviderMeta, body)
		header.Set(name, value)
		wantRefused(t, b.request(t, http.MethodPost, "/webhook/meta/shop", header, body), http.StatusForbidden, "address_not_allowed")
	}
	wantRefused(t, b.postForwarded(t, "wamid.forged", "192.0.2.7, 10.0.0.1"), http.StatusForbidden, "address_not_allowed")
	handshake := b.request(t, http.MethodGet, "/webhook"+handshakeQuery("subscribe", rig.VerifyToken, "1"), nil, nil)
	wantRefused(t, handshake, http.StatusForbidden, "address_not_allowed")
	b.awaitLog(t, "address_not_allowed", "127.0.0.1")
	b.wantNothingWritten(t)

	b.deliver(t, schemas.ProviderRelay, textsBody("wamid.reseller"))
	fixture.ReplaceFile(t, b.Settings["META_ALLOW_CIDRS_FILE"], "192.0.2.0/24\n127.0.0.1\n")
	awaitAccepted(t, func() rig.Answer { return b.postForwarded(t, "wamid.listed", "203.0.113.9") })
	b.wantMessages(t, "wamid.reseller", "wamid.listed")
}

func TestBehindTrustedProxiesTheLastOtherAddressCounts(t *testing.T) {
	t.Parallel()
	const geofeed = "# prefix,country,region,city,postal\r\n192.0.2.0/24,US,US-CA,Menlo Park,\r\n2001:db8:face::/48,IE,,Clonee,\r\n"
	b := startBridge(t, rig.Settings{"META_ALLOW_CIDRS_FILE": fixture.NewFile(t, geofeed), "TRUSTED_PROXIES": "127.0.0.1,10.0.0.0/8"})
	for _, lines := range [][]string{
		nil,
		{""},
		{"203.0.113.9"},
		{"2001:db8:bad::1"},
		{"10.0.0.1"},
		{"192.0.2.7, 203.0.113.9"},
		{"192.0.2.7", "203.0.113.9"},
		{"192.0.2.7, 203.0.113.9, 10.0.0.1"},
		{"192.0.2.7, unknown"},
		{"192.0.2.7,"},
	} {
		wantRefused(t, b.postForwarded(t, "wamid.forged", lines...), http.StatusForbidden, "address_not_allowed")
	}
	b.wantNothingWritten(t)

	allowed := [][]string{
		{"192.0.2.7"},
		{"192.0.2.7:44321"},
		{"::ffff:192.0.2.7"},
		{"2001:db8:face::1"},
		{"[2001:db8:face::1]:44321"},
		{"203.0.113.9, 192.0.2.7, 10.0.0.1"},
		{"192.0.2.7", "10.0.0.1"},
	}
	ids := numberedIDs("forwarded", len(allowed))
	for i, lines := range allowed {
		wantAccepted(t, b.postForwarded(t, ids[i], lines...))
	}
	unsigned := b.request(t, http.MethodPost, "/webhook", http.Header{"X-Forwarded-For": {"192.0.2.7"}}, textsBody("wamid.unsigned"))
	wantRefused(t, unsigned, http.StatusUnauthorized, "credential_missing")
	b.wantMessages(t, ids...)
}
