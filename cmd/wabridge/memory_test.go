package main

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

func TestMemoryFollowsTheSettingsAndTheContainer(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		environ   []string
		container settings.Bytes
		goLimit   int64
		warning   string
	}{
		{nil, 0, 212, ""},
		{nil, 256 * mib, 212, ""},
		{nil, 200 * mib, 180, "limit is 200 MiB, and under load these settings may take 256 MiB"},
		{[]string{"WABRIDGE_MAX_INFLIGHT_BYTES=16MiB", "WABRIDGE_MAX_CONNECTIONS=1024"}, 128 * mib, 56, ""},
		{[]string{"WABRIDGE_DEDUPE_WINDOW=1m", "WABRIDGE_DEDUPE_MAX_IDS=1048576"}, 300 * mib, 270, "may take 320 MiB"},
	} {
		s, err := settings.Load(c.environ, nil)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := memoryWarning(s.MemoryNeeded(), c.container)
		if limit := goMemoryLimit(s.MemoryNeeded(), c.container); limit != c.goLimit*mib || !strings.Contains(text, c.warning) || c.warning == "" && text != "" {
			t.Errorf("%v in %d MiB: Go's limit is %d MiB, and the warning %q", c.environ, c.container/mib, limit/mib, text)
		}
	}
}
