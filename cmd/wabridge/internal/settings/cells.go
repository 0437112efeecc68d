package settings

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A spreadsheet keeps 15 digits of a number, and writes zeros for the rest.
const exactDigits = 15

const keepAsText = "format the column as text, and enter it again"

var (
	withExponent = regexp.MustCompile(`(?i)^\+?(\d)(?:[.,](\d+))?e\+?(\d+)$`)
	withDecimals = regexp.MustCompile(`^(\+?\d{7,}|\d{1,3}(?:[,.' ]\d{3}){2,})[.,]0{1,2}$`)
	inThousands  = regexp.MustCompile(`^\d{1,3}([,.' ]\d{3}){2,}$`)
	phoneForm    = regexp.MustCompile(`^\(?\+?[\d ()./-]+$`)
	idForm       = regexp.MustCompile(`^\d+$`)
)

// numberOfCell undoes what a spreadsheet does to a long number, unless digits were lost by it.
func numberOfCell(what, cell string) (string, error) {
	if !strings.HasPrefix(cell, "#") {
		cell = cellRemark.ReplaceAllString(cell, "")
	}
	cell = strings.Trim(strings.TrimPrefix(cell, "="), `"'“”‘’ `)
	plain := withDecimals.ReplaceAllString(cell, "$1")
	if inThousands.MatchString(plain) {
		plain = digitsOf(plain)
	}
	if parts := withExponent.FindStringSubmatch(cell); parts != nil && parts[3] == strconv.Itoa(len(parts[2])) && len(parts[2]) < exactDigits {
		return parts[1] + parts[2], nil // every digit is there
	}
	switch {
	case cell == "":
		return "", fmt.Errorf("the %s is missing", what)
	case withExponent.MatchString(cell), plain != cell && len(plain) > exactDigits && strings.HasSuffix(plain, "0"):
		return "", fmt.Errorf("a spreadsheet has rounded the %s to %q; %s", what, cell, keepAsText)
	case strings.IndexAny(cell, "-#") == 0:
		return "", fmt.Errorf("a spreadsheet has turned the %s into %.40q; %s", what, cell, keepAsText)
	}
	return plain, nil
}

func phoneOfCell(cell string) (string, error) {
	phone, err := numberOfCell("phone", strings.TrimPrefix(cell, "whatsapp:"))
	digits := digitsOf(phone)
	switch {
	case err != nil:
		return "", err
	case !phoneForm.MatchString(phone) || len(digits) < 7:
		return "", fmt.Errorf("%.40q is not a phone; write it with its country code, or %s", phone, nameTheColumns)
	case digits[0] == '0' && digits[1] != '0':
		return "", fmt.Errorf("the phone %q lacks its country code; write that in place of the 0", phone)
	}
	return strings.ReplaceAll(phone, "/", " "), nil
}

func idOfCell(what, cell string) (string, error) {
	id, err := numberOfCell(what, cell)
	if err == nil && !idForm.MatchString(id) {
		err = fmt.Errorf("%.40q is not a %s, which has only digits; correct it, or %s", id, what, nameTheColumns)
	}
	return id, err
}

func digitsOf(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), "")
}
