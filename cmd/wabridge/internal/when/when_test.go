package when

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	now := time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"2026-01-31T09:00:00Z":        "2026-01-31T09:00:00Z",
		"2026-01-31T09:00:00.5+05:30": "2026-01-31T03:30:00.5Z",
		"2026-01-31":                  "2026-01-31T00:00:00Z",
		"0s":                          "2026-03-10T12:00:00Z",
		"90m":                         "2026-03-10T10:30:00Z",
		"1.5h":                        "2026-03-10T10:30:00Z",
		"7d":                          "2026-03-03T12:00:00Z",
		"1d2h30m":                     "2026-03-09T09:30:00Z",
	} {
		got, err := Parse(text, now)
		if flag := (Flag{got}); err != nil || flag.String() != want {
			t.Errorf("%s: got %s and %v, want %s", text, &flag, err, want)
		}
	}
	for _, text := range []string{"", "7", "d", "-2h", "1d-2h", "2w", "yesterday", "2026-02-30", "2026-01-31T09:00:00", "31/01/2026", "9999999999d", "9999999999h"} {
		if got, err := Parse(text, now); err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}
