package settings

import (
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var nextYear = time.Now().AddDate(1, 0, 0).Truncate(time.Second)

// environ takes NAME=value without the prefix.
func environ(entries ...string) (all []string) {
	for _, entry := range entries {
		all = append(all, prefix+entry)
	}
	return all
}

func mustLoad(t *testing.T, entries ...string) *Settings {
	t.Helper()
	s, err := Load(environ(entries...), nil)
	must(t, err)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

// wantOneFault wants a single line that has all the words.
func wantOneFault(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v, want one fault with %q", err, words)
		return
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q lacks %q", err, word)
		}
	}
}

const (
	checkout        = "../../../../"
	generateCommand = "go generate ./cmd/wabridge/internal/settings"
)

var update = flag.Bool("update", false, "rewrite the files that are generated from the settings")

func inCheckout(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(checkout + path)
	must(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func wantGenerated(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		must(t, os.WriteFile(checkout+path, []byte(want), 0o644))
	} else if diff := cmp.Diff(inCheckout(t, path), want); diff != "" {
		t.Errorf("%s is out of date; run %s\n%s", path, generateCommand, diff)
	}
}
