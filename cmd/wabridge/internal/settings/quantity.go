package settings

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/caarlos0/env/v11"
)

// parsers replace those of package env, whose errors speak of strconv and offer no next step.
var parsers = map[reflect.Type]env.ParserFunc{
	reflect.TypeFor[time.Duration](): func(text string) (any, error) { return parseDuration(text) },
	reflect.TypeFor[[]string]():      func(text string) (any, error) { return lines(text), nil },
	reflect.TypeFor[bool]():          func(text string) (any, error) { return parseSwitch(text) },
	reflect.TypeFor[int]():           func(text string) (any, error) { return parseCount[int](text, math.MaxInt32) },
	reflect.TypeFor[int32]():         func(text string) (any, error) { return parseCount[int32](text, math.MaxInt32) },
	reflect.TypeFor[int16]():         func(text string) (any, error) { return parseCount[int16](text, math.MaxInt16) },
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("%q is not a switch; write true or false", text)
}

func parseCount[T int | int32 | int16](text string, most T) (T, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 || n > int64(most) {
		return 0, fmt.Errorf("%q is not a count; write a whole number from 1 to %d, in digits alone", text, most)
	}
	return T(n), nil
}

// Five digits of days, 273 years, fit a Duration.
var leadingDays = regexp.MustCompile(`^(\d{1,5}(?:\.\d+)?)d(\d.*)?$`)

func parseDuration(text string) (time.Duration, error) {
	var days float64
	rest := text
	if parts := leadingDays.FindStringSubmatch(text); parts != nil {
		days, _ = strconv.ParseFloat(parts[1], 64) // the pattern admits only numbers
		rest = "0" + parts[2]
	}
	d, err := time.ParseDuration(rest)
	total := d + time.Duration(days*float64(24*time.Hour))
	if err != nil || total < 0 {
		return 0, fmt.Errorf("%q is not a duration; write one such as 500ms, 5s, 6h or 30d", text)
	}
	return total, nil
}

// retentionTime is negative for ever, and 0 for the cluster's default.
type retentionTime time.Duration

func (r *retentionTime) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "forever", "-1":
		*r = retentionTime(-time.Millisecond)
		return nil
	case "cluster":
		*r = 0
		return nil
	}
	d, err := parseDuration(string(text))
	if err != nil || d < time.Second {
		return fmt.Errorf("%q is not a time to keep records; write one such as 72h or 30d, or forever, or cluster", text)
	}
	*r = retentionTime(d)
	return nil
}

// Bytes is a size, written as 4194304, 4MiB or 4MB.
type Bytes int64

// maxBytes leaves room to add and double sizes.
const maxBytes = 1 << 60

var (
	sizeForm = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([a-z]*)$`)
	// Those without a B are as in Kubernetes: G is decimal and Gi binary.
	sizeUnits = map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12,
		"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
)

// UnmarshalText takes a unit in either case.
func (b *Bytes) UnmarshalText(text []byte) error {
	if parts := sizeForm.FindStringSubmatch(strings.ToLower(string(text))); parts != nil {
		n, err := strconv.ParseFloat(parts[1], 64)
		if unit, ok := sizeUnits[parts[2]]; ok && err == nil && n*unit <= maxBytes {
			*b = Bytes(n * unit)
			return nil
		}
	}
	return fmt.Errorf("%q is not a size; write one such as 16KiB, 4MiB or 1GiB", text)
}

// String is exact: it uses the largest unit that divides the size.
func (b Bytes) String() string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for b != 0 && b%1024 == 0 && len(units) > 1 {
		b, units = b/1024, units[1:]
	}
	return strconv.FormatInt(int64(b), 10) + units[0]
}
