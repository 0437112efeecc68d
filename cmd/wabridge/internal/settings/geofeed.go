package settings

import (
	"regexp"
	"slices"
	"strings"
)

var (
	networkHeading  = regexp.MustCompile(`(?i)\b(ip|ip_prefix|prefix|range|network|cidr|address)([\s,;|"]|$)`)
	mistypedNetwork = regexp.MustCompile(`[.:][[:xdigit:]]*/\d|\d+\.\d+\.\d+\.`)
	totalRow        = regexp.MustCompile(`(?i)^"?(grand )?total\b`)
)

// itemsOfFile drops what a spreadsheet puts around a table of networks. Any other row stays, to be read or reported.
func (networks) itemsOfFile(text string) (items []string, _ error) { //nolint:unparam // the signature is that of fileFormat
	text, _ = tableSeparators(text)
	rows := slices.DeleteFunc(lines(text), func(row string) bool { return isComment(row) || strings.HasPrefix(row, "```") })
	first := slices.IndexFunc(rows, func(row string) bool { return slices.ContainsFunc(networkCells(row), isNetwork) })
	if first < 0 {
		return rows, nil
	}
	heading, firstCells := rows[:first], networkCells(rows[first])
	hasHeader := slices.ContainsFunc(heading, networkHeading.MatchString)
	if !hasHeader && !slices.ContainsFunc(firstCells, func(cell string) bool { return !isNetwork(cell) }) {
		return rows, nil // a plain list
	}
	isInCell := false
	for _, row := range rows {
		isText := !mistypedNetwork.MatchString(row) && !slices.ContainsFunc(networkCells(row), isNetwork)
		isAround := isText && (isInCell || slices.Contains(heading, row) || totalRow.MatchString(row))
		isInCell = (isInCell && isText) != (strings.Count(row, `"`)%2 == 1)
		switch {
		case isAround:
		case hasHeader && !isNetwork(firstCells[0]):
			items = append(items, fromItsNetwork(row))
		default:
			items = append(items, row)
		}
	}
	return items, nil
}

// fromItsNetwork drops the columns before a row's network.
func fromItsNetwork(row string) string {
	cells := networkCells(row)
	return strings.Join(cells[max(0, slices.IndexFunc(cells, isNetwork)):], ",")
}

func isNetwork(cell string) bool {
	_, err := parseNetwork(cell)
	return err == nil
}
