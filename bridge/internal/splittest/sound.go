package splittest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/wabridge/wabridge/schemas"
)

// Sound checks the promises that hold whatever the body: its events are well formed and fit their schemas,
// and they hold every value of it unless it is also a dead letter.
func Sound(batch schemas.Batch) error {
	kept := map[string]bool{"": true}
	for _, encoded := range batch.Events {
		event, err := wellFormed(encoded)
		if err == nil {
			err = fits(event, encoded.JSON)
		}
		if err != nil {
			return fmt.Errorf("%w\nevent: %.2000s", err, encoded.JSON)
		}
		for key, value := range leaves(encoded.JSON) {
			kept[value], kept[amount(key, value)] = true, true
		}
		if at := event.OccurredAt; !at.IsZero() {
			kept[strconv.FormatInt(at.Unix(), 10)], kept[strconv.FormatInt(at.UnixMilli(), 10)] = true, true
		}
	}
	switch {
	case batch.Fault != nil:
		return nil
	case len(batch.Events) == 0:
		return errors.New("the body gave neither an event nor a dead letter")
	}
	for key, value := range leaves(bytes.TrimPrefix(batch.Delivery.Body, []byte("\ufeff"))) {
		if !kept[value] && !kept[reshaped(key, value)] {
			return fmt.Errorf("no event holds %q: %q", key, value)
		}
	}
	return nil
}

var (
	idForm       = regexp.MustCompile(`^[0-9a-f]{32}$`)
	modestNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d{1,2})?$`)
	notDigits    = regexp.MustCompile(`\D`)
)

// reshaped gives the form that a value may take in an event.
func reshaped(key, value string) string {
	switch key {
	case "object", "messaging_product":
		return ""
	case "display_phone_number", "business_phone":
		return cmp.Or(notDigits.ReplaceAllString(value, ""), value)
	case "time":
		return strings.TrimLeft(value, "0")
	case "wa_id":
		return strings.TrimPrefix(value, "+")
	}
	return amount(key, value)
}

// amount spells a number one way: that of a key which names an amount, and a whole one with a fraction or an exponent.
func amount(key, value string) string {
	if !slices.Contains([]string{"latitude", "longitude", "quantity", "item_price", "code"}, key) {
		if exact, ok := new(big.Rat).SetString(modestNumber.FindString(value)); ok && exact.IsInt() {
			return exact.RatString()
		}
		return value
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return value
	}
	return fmt.Sprint(number)
}

func wellFormed(encoded schemas.EncodedEvent) (schemas.Event, error) {
	event, err := schemas.Decode(encoded.JSON)
	if err != nil {
		return event, err
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, encoded.JSON); err != nil {
		return event, err
	}
	number := event.PhoneNumberID
	if number == "" && event.BusinessPhone != "" {
		number = "+" + event.BusinessPhone
	}
	at, _ := time.Parse(time.RFC3339, string(encoded.Time)) // the zero time matches no event
	switch {
	case !utf8.Valid(encoded.JSON) || compact.Len() != len(encoded.JSON):
		return event, errors.New("the event is not compact UTF-8")
	case !idForm.MatchString(event.ID) || event.Provider == "" || event.Field == "" || event.Kind == "" || len(event.Data) == 0:
		return event, errors.New("a member that is always present is not")
	case event.ID != string(encoded.ID) || event.Field != encoded.Field || event.Kind != encoded.Kind:
		return event, fmt.Errorf("the record's id, field and kind are %s, %s and %s", encoded.ID, encoded.Field, encoded.Kind)
	case string(encoded.Key) != event.WABAID+":"+number:
		return event, fmt.Errorf("the record's key is %s", encoded.Key)
	case !at.Equal(cmp.Or(event.OccurredAt, event.ReceivedAt)) || event.ReceivedAt.IsZero():
		return event, fmt.Errorf("the record's time is %s", encoded.Time)
	}
	return event, nil
}

// leaves gives each string, number and boolean with the key that it follows. Unlike a map, it sees a key each time it repeats.
func leaves(text []byte) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		key := ""
		for {
			token, err := decoder.Token()
			if err != nil {
				return
			}
			if _, isDelim := token.(json.Delim); isDelim || token == nil {
				continue
			}
			if bytes.HasPrefix(bytes.TrimSpace(text[decoder.InputOffset():]), []byte(":")) {
				key = fmt.Sprint(token)
			} else if !yield(key, fmt.Sprint(token)) {
				return
			}
		}
	}
}
