package normalize

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// Number is the pair of IDs that makes a key.
type Number struct {
	WABAID, PhoneNumberID tape.Text
}

// Numbers knows the IDs of business phones. Its zero value knows none.
type Numbers struct {
	byPhone, byID map[string]Number
}

var (
	numberRow = regexp.MustCompile(`^(\(?\+?[0-9 ().-]*[0-9])\s*=\s*([\w.-]+)\s*:\s*([\w.-]+)$`)
	rounded   = regexp.MustCompile(`(?i)(^|[=:])\s*\d(\.\d+)?e\+?\d\d\s*($|[=:])`)
)

// ParseNumbers reads rows of the form <phone>=<waba_id>:<phone_number_id>, and reports every bad one.
func ParseNumbers(rows []string) (Numbers, error) {
	numbers := Numbers{byPhone: map[string]Number{}, byID: map[string]Number{}}
	var faults []error
	for i, row := range rows {
		if err := numbers.add(row); err != nil {
			faults = append(faults, fmt.Errorf("item %d, %q: %w", i+1, row, err))
		}
	}
	return numbers, errors.Join(faults...)
}

func (n Numbers) add(row string) error {
	row = strings.TrimSpace(strings.Map(asTyped, row))
	if rounded.MatchString(row) {
		return errors.New("a spreadsheet has rounded a number; format its column as text, and enter it again")
	}
	parts := numberRow.FindStringSubmatch(row)
	if parts == nil {
		return errors.New("want <phone>=<waba_id>:<phone_number_id>")
	}
	written, wabaID, id := string(Digits(tape.Text(parts[1]))), parts[2], parts[3]
	// Neither the 00 for dialling abroad nor the (0) for dialling at home is part of the number.
	phone := cmp.Or(strings.TrimPrefix(string(Digits(tape.Text(strings.Replace(parts[1], "(0)", "", 1)))), "00"), written)
	if earlier, ok := n.byPhone[phone]; ok && !earlier.PhoneNumberID.Is(id) {
		return errors.New("an earlier item gives this phone another phone number ID")
	}
	if earlier, ok := n.byID[id]; ok && !earlier.WABAID.Is(wabaID) {
		return errors.New("an earlier item puts this phone number ID in another WABA")
	}
	number := Number{WABAID: tape.Text(wabaID), PhoneNumberID: tape.Text(id)}
	n.byPhone[phone], n.byPhone[written], n.byID[id] = number, number, number
	return nil
}

// asTyped undoes what copying a phone from a page or an address book adds.
func asTyped(r rune) rune {
	switch {
	case unicode.Is(unicode.Cf, r):
		return -1
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Pd, r):
		return '-'
	}
	return r
}

// fill adds the IDs that the body lacks. What the body gave always stands.
func (n Numbers) fill(s Source) Number {
	known, ok := n.byID[string(s.PhoneNumberID)]
	if !ok {
		known = n.byPhone[string(s.BusinessPhone)]
	}
	return Number{WABAID: s.WABAID.Or(known.WABAID), PhoneNumberID: s.PhoneNumberID.Or(known.PhoneNumberID)}
}
