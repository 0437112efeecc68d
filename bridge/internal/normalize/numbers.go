package normalize

import (
	"errors"
	"fmt"
	"regexp"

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

var numberRow = regexp.MustCompile(`^(\+?[0-9 ().-]*[0-9])\s*=\s*([\w.-]+)\s*:\s*([\w.-]+)$`)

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
	parts := numberRow.FindStringSubmatch(row)
	if parts == nil {
		return errors.New("want <phone>=<waba_id>:<phone_number_id>")
	}
	phone, wabaID, id := string(Digits(tape.Text(parts[1]))), parts[2], parts[3]
	if earlier, ok := n.byPhone[phone]; ok && !earlier.PhoneNumberID.Is(id) {
		return errors.New("an earlier item gives this phone another phone number ID")
	}
	if earlier, ok := n.byID[id]; ok && !earlier.WABAID.Is(wabaID) {
		return errors.New("an earlier item puts this phone number ID in another WABA")
	}
	number := Number{WABAID: tape.Text(wabaID), PhoneNumberID: tape.Text(id)}
	n.byPhone[phone], n.byID[id] = number, number
	return nil
}

// fill adds the IDs that the body lacks. What the body gave always stands.
func (n Numbers) fill(s Source) Number {
	known, ok := n.byID[string(s.PhoneNumberID)]
	if !ok {
		known = n.byPhone[string(s.BusinessPhone)]
	}
	return Number{WABAID: s.WABAID.Or(known.WABAID), PhoneNumberID: s.PhoneNumberID.Or(known.PhoneNumberID)}
}
