package settings

import (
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
