package settings

import (
	"testing"
	"time"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]Bytes{"2048": 2048, "4MiB": 4 << 20, "4 mib": 4 << 20, "4Mi": 4 << 20, "4MB": 4e6, "4M": 4e6, "1G": 1e9, "512m": 512e6, "1.5GiB": 3 << 29, "1025B": 1025} {
		got := mustLoad(t, "SPOOL_MAX_BYTES="+text).SpoolMaxBytes
		wantEqual(t, got, want)
		wantEqual(t, mustLoad(t, "SPOOL_MAX_BYTES="+got.String()).SpoolMaxBytes, want)
	}
	for _, text := range []string{"MiB", "-1", "4X", "1,5GiB", "1e9", "99999999TiB"} {
		_, err := Load(environ("SPOOL_MAX_BYTES="+text), nil)
		wantOneFault(t, err, text, "not a size")
	}
}

func TestDurations(t *testing.T) {
	const day = 24 * time.Hour
	for text, want := range map[string]time.Duration{"0": 0, "1h30m": 90 * time.Minute, "30d": 30 * day, "1.5d": 36 * time.Hour, "2d12h": 60 * time.Hour} {
		wantEqual(t, mustLoad(t, "DEDUPE_WINDOW="+text).DedupeWindow, want)
	}
	for _, text := range []string{"5", "-5s", "d", "1d5", "1d-1h", "1 day", "999999d", "99999d999999h"} {
		_, err := Load(environ("DEDUPE_WINDOW="+text), nil)
		wantOneFault(t, err, text, "not a duration")
	}
}
