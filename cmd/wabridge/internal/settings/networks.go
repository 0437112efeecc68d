package settings

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// networks come from a list, or from a geofeed (RFC 8805): rows of a network, then its country, region and city.
type networks []netip.Prefix

var (
	geofeedHeader   = regexp.MustCompile(`(?i)^"?(ip[ _-]?)?(prefix|range|network|cidr)"?\s*[,;\t]\D*(alpha2\D*)?$`)
	networkHeading  = regexp.MustCompile(`(?i)\b(ip|ip_prefix|prefix|range|network|cidr|address)\b`)
	mistypedNetwork = regexp.MustCompile(`[.:][[:xdigit:]]*/\d|\d+\.\d+\.\d+\.`)
	// No place or postal code has this form, so such a cell is a network, perhaps mistyped.
	networkForm = regexp.MustCompile(`^\d+\.\d+\.\d|^[[:xdigit:]]*:[[:xdigit:]]*:`)
)

// itemsOfFile passes over what stands above the first network of a table, and finds the column that has the networks.
func (networks) itemsOfFile(text string) ([]string, error) {
	text, _ = tableSeparators(text)
	rows := slices.DeleteFunc(lines(text), func(row string) bool { return isComment(row) || strings.HasPrefix(row, "```") })
	first := slices.IndexFunc(rows, func(row string) bool { return slices.ContainsFunc(networkCells(row), isNetwork) })
	if first < 0 || !slices.ContainsFunc(networkCells(rows[first]), isLabel) && !networkHeading.MatchString(strings.Join(rows[:first], "\n")) {
		return rows, nil
	}
	// A row that only resembles a network stays, to be reported.
	above := slices.DeleteFunc(slices.Clone(rows[:first]), func(row string) bool { return !mistypedNetwork.MatchString(row) })
	isInFirstColumn := isNetwork(networkCells(rows[first])[0])
	heading := rows[:first]
	for _, row := range rows[first:] {
		cells := networkCells(row)
		if column := slices.IndexFunc(cells, networkForm.MatchString); column > 0 && !isInFirstColumn {
			row = strings.Join(cells[column:], ",")
		}
		if !slices.Contains(heading, row) { // as where files were joined
			above = append(above, row)
		}
	}
	return above, nil
}

func networkCells(row string) []string {
	row, _, _ = strings.Cut(row, "#")
	return strings.FieldsFunc(row, func(r rune) bool { return strings.ContainsRune(`,;|="'“”‘’`, r) || unicode.IsSpace(r) })
}

func isNetwork(cell string) bool {
	_, err := parseNetwork(cell)
	return err == nil
}

func isLabel(cell string) bool { return !isNetwork(cell) }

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
