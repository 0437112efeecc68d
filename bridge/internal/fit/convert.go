package fit

import (
	"bytes"
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"github.com/wabridge/wabridge/bridge/internal/tape"
)

// takes reports whether a value may stand as it is, whatever it holds.
func (f form) takes(v tape.Value) bool {
	switch v.Kind() {
	case tape.String:
		return f <= textOrNumber
	case tape.Number:
		return f == anything || f == textOrNumber || f == integer && isInteger(v.Text()) || f == number && isFinite(v.Text())
	case tape.True, tape.False:
		return f == anything || f == boolean
	case tape.Object:
		return f == anything || f == object
	case tape.Array:
		return f == anything || f == list
	default:
		return true
	}
}

// convert gives the value as JSON of this form, or nil if that would lose something.
func (f form) convert(v tape.Value) []byte {
	switch {
	case f == text && v.Kind() == tape.Number:
		return slices.Concat([]byte(`"`), v.Raw(), []byte(`"`))
	case f == integer:
		return Integer(v)
	case f == number:
		return toNumber(v)
	case f == boolean && (v.Text().Is("true") || v.Text().Is("false")):
		return v.Text()
	default:
		return nil
	}
}

// isInteger reports whether Go reads a JSON number into an int64.
func isInteger(number tape.Text) bool {
	if len(number) < len("9223372036854775807") && number.IsDigits() {
		return true
	}
	_, err := strconv.ParseInt(string(number), 10, 64)
	return err == nil
}

// isFinite reports whether a JSON number is in the range of a float, which is all that most languages have.
func isFinite(number tape.Text) bool {
	_, err := strconv.ParseFloat(string(number), 64)
	return err == nil
}

// modestNumber has few enough digits, in its exponent too, that exact arithmetic on it is cheap.
var modestNumber = regexp.MustCompile(`^-?[\d.]{1,40}([eE][+-]?\d{1,2})?$`)

// Integer gives the digits of a whole number such as 100, "100", 100.0 or 1e2, and nil for anything else.
func Integer(v tape.Value) tape.Text {
	number := toNumber(v)
	if number == nil || isInteger(number) {
		return number
	}
	if !modestNumber.Match(number) {
		return nil
	}
	if exact, ok := new(big.Rat).SetString(string(number)); ok && exact.IsInt() && exact.Num().IsInt64() {
		return exact.Num().Append(nil, 10)
	}
	return nil
}

// looseDecimal is a number as people write it, but JSON does not: +12.5, 012.5, .5 or 5., perhaps among spaces.
var looseDecimal = regexp.MustCompile(`^ *(?:\+|(-))?(\d*)(?:(\.\d+)|\.)? *$`)

// toNumber gives nil for what is no number. Only under a key that names an amount is a leading zero or sign sure to mean nothing.
func toNumber(v tape.Value) tape.Text {
	number := v.Text()
	if !number.IsNumber() {
		if !namesNumber(v.Key(), true) {
			return nil
		}
		parts := looseDecimal.FindSubmatch(number)
		if parts == nil || len(parts[2])+len(parts[3]) == 0 {
			return nil
		}
		number = slices.Concat(parts[1], tape.Text(bytes.TrimLeft(parts[2], "0")).Or(tape.Text("0")), parts[3])
	}
	if !isFinite(number) {
		return nil
	}
	return number
}
