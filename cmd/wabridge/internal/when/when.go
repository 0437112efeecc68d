// Package when reads the times that people give on the command line.
package when

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"time"
)

// Forms says what [Parse] takes.
const Forms = "RFC 3339 (2026-01-31T09:00:00Z), a date in UTC (2026-01-31), or how long ago (90m, 2h, 7d)"

// Five digits of days fit a [time.Duration].
var agoPattern = regexp.MustCompile(`^(?:(\d{1,5})d)?(\d.*[hms])?$`)

// Parse reads one of the [Forms].
func Parse(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	if match := agoPattern.FindStringSubmatch(text); match != nil && text != "" {
		days, _ := strconv.Atoi(match[1])
		if rest, err := time.ParseDuration(cmp.Or(match[2], "0s")); err == nil {
			return now.UTC().AddDate(0, 0, -days).Add(-rest).Truncate(time.Millisecond), nil
		}
	}
	return time.Time{}, errors.New("want " + Forms)
}

// Flag is a time as the value of a flag. It prints as RFC 3339, so that it means the same later on.
type Flag struct{ Time time.Time }

// Set reads the flag's text.
func (f *Flag) Set(text string) (err error) {
	f.Time, err = Parse(text, time.Now())
	return err
}

// Type names the value in help.
func (*Flag) Type() string { return "time" }

func (f *Flag) String() string {
	if f.Time.IsZero() {
		return ""
	}
	return f.Time.UTC().Format(time.RFC3339Nano)
}
