// Package when reads the times that people give on the command line.
package when

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Forms says what [Parse] takes.
const Forms = "how long ago (90m, 2h, 7d, 1w), today, yesterday, a date (2026-01-31, '2026-01-31 09:00'), RFC 3339 or epoch seconds"

var (
	agoPattern = regexp.MustCompile(`^(?:(\d{1,4})w)?(?:(\d{1,5})d)?(\d.*[hms])?$`)
	// Fewer digits are more likely a date without its dashes, or a length of time without its unit.
	secondsPattern      = regexp.MustCompile(`^\d{9,10}$`)
	millisecondsPattern = regexp.MustCompile(`^\d{13}$`)

	// Seconds may have a fraction.
	layouts = []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly}
)

// Parse reads one of the [Forms]. A time with no zone is in UTC.
func Parse(text string, now time.Time) (time.Time, error) {
	text, now = strings.TrimSpace(text), now.UTC()
	number, _ := strconv.ParseInt(text, 10, 64) // used only where a pattern has found digits
	switch today := now.Truncate(24 * time.Hour); {
	case strings.EqualFold(text, "now"):
		return now.Truncate(time.Millisecond), nil
	case strings.EqualFold(text, "today"):
		return today, nil
	case strings.EqualFold(text, "yesterday"):
		return today.AddDate(0, 0, -1), nil
	case secondsPattern.MatchString(text):
		return time.Unix(number, 0), nil
	case millisecondsPattern.MatchString(text):
		return time.UnixMilli(number), nil
	}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, strings.ToUpper(strings.Replace(text, " ", "T", 1))); err == nil {
			return t, nil
		}
	}
	if match := agoPattern.FindStringSubmatch(text); match != nil && text != "" {
		weeks, _ := strconv.Atoi(match[1])
		days, _ := strconv.Atoi(match[2])
		if rest, err := time.ParseDuration(cmp.Or(match[3], "0s")); err == nil {
			return now.AddDate(0, 0, -7*weeks-days).Add(-rest).Truncate(time.Millisecond), nil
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
