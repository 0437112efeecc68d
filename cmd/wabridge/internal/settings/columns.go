package settings

import (
	"regexp"
	"slices"
	"strings"
)

// columnNames has, for the phone, the WABA ID and the phone number ID, the usual names and then a looser pattern.
var columnNames = [3][2]*regexp.Regexp{
	{
		regexp.MustCompile(`^(business|display|whatsapp)?(phone|phonenumber|number)$`),
		regexp.MustCompile(`(phone|number|phoneno|msisdn|mobile|e164|^tel|^whatsapp|tel[eé]fon[eo]?|n[uú]m[eé]ro|nummer)$`),
	},
	{regexp.MustCompile(`^waba(id)?$`), regexp.MustCompile(`(waba(id)?|businessaccount(id)?|accountid)$`)},
	{regexp.MustCompile(`^(phone|number|phonenumber|pn)id$`), regexp.MustCompile(`(phone|number|phoneno|phonenum)id$`)},
}

var notOfAName = regexp.MustCompile(`\(.*\)|[^\pL\d]`)

// columnsOf is nil unless the cells are a header that names each of the three columns once.
func columnsOf(cells []string) (columns []int) {
	if len(cells) < len(columnNames) || slices.ContainsFunc(cells, numberData.MatchString) {
		return nil
	}
	for _, patterns := range columnNames {
		var found []int
		for _, pattern := range patterns {
			for i, cell := range cells {
				if pattern.MatchString(notOfAName.ReplaceAllString(strings.ToLower(cell), "")) {
					found = append(found, i)
				}
			}
			if len(found) > 0 {
				break
			}
		}
		if len(found) != 1 {
			return nil
		}
		columns = append(columns, found[0])
	}
	return columns
}
