package settings

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"unicode"
)

// networks come from a list, or from a geofeed (RFC 8805): rows of a network, then its country, region and city.
type networks []netip.Prefix

var (
	geofeedHeader = regexp.MustCompile(`(?i)^"?(ip[ _-]?)?(prefix|range|network|cidr)"?\s*[,;\t]\D*(alpha2\D*)?$`)
	// No place or postal code has this form, so such a cell is a network, perhaps mistyped.
	networkForm = regexp.MustCompile(`^\d+\.\d+\.\d|^[[:xdigit:]]*:[[:xdigit:]]*:`)
)

func networkCells(row string) []string {
	row = commentInNetworks.ReplaceAllString(row, "")
	return strings.FieldsFunc(row, func(r rune) bool { return strings.ContainsRune(`,;|="'“”‘’`, r) || unicode.IsSpace(r) })
}

func (n *networks) UnmarshalText(text []byte) error {
	var all []error
	for i, row := range lines(string(text)) {
		if i == 0 && geofeedHeader.MatchString(row) {
			continue
		}
		cells := networkCells(row)
		for column, cell := range cells {
			if column == 0 || networkForm.MatchString(cell) {
				network, err := parseNetwork(cell)
				if err != nil && len(cells) > 1 {
					err = fmt.Errorf("in the row %.80q: %w", row, err)
				}
				*n, all = append(*n, network), append(all, err)
			}
		}
	}
	if len(*n) == 0 {
		return errors.New("it lists no network; add one or remove the setting")
	}
	return errors.Join(all...)
}

func parseNetwork(text string) (netip.Prefix, error) {
	network, err := netip.ParsePrefix(text)
	if address, notBare := netip.ParseAddr(text); notBare == nil {
		network, err = address.Prefix(address.BitLen())
	}
	if err != nil {
		return network, fmt.Errorf("%.60q is not a network or an address; write one such as 192.0.2.0/24, 2001:db8::/32 or 192.0.2.7", text)
	}
	// Peers are compared as plain IPv4, which a network in IPv6's mapped form would never contain.
	if network = network.Masked(); network.Addr().Is4In6() {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-96)
	}
	return network, nil
}
