package secret

import (
	"slices"
	"strings"
	"testing"
)

const (
	hexSecret    = "5f1c9a7e03b24d68a1c7e9f20b3d4856"
	otherSecret  = "c08e2b6d71f94a35be40d19a6c7f2e83"
	base64Secret = "q8Zr3LmT0vXe7KpB2nWy5HdJ9sGc4UaF1oNi6RtE+/A="
)

var (
	list   = Setting{Name: "META_APP_SECRET", IsList: true}
	single = Setting{Name: "YCLOUD_URL_TOKEN"}
)

// outcome is what came of reading some text.
type outcome struct {
	Reading
	err  error
	text string
}

func (s Setting) fromFile(text string) outcome {
	r, err := s.ReadFile(text)
	return outcome{r, err, text}
}

func (s Setting) fromVariable(text string) outcome {
	r, err := s.ReadVariable(text)
	return outcome{r, err, text}
}

func (o outcome) wantSecrets(t *testing.T, secrets ...string) outcome {
	t.Helper()
	if o.err != nil || !slices.Equal(o.Secrets, secrets) {
		t.Errorf("%q gave %q, %v; want %q", o.text, o.Secrets, o.err, secrets)
	}
	return o
}

func (o outcome) wantNoDoubt(t *testing.T) {
	t.Helper()
	if len(o.Doubts) > 0 {
		t.Errorf("%q gave the doubts %v", o.text, o.Doubts)
	}
}

func (o outcome) wantWarning(t *testing.T, words string) {
	t.Helper()
	if len(o.Doubts) != 1 || o.Doubts[0].IsMissing || !strings.Contains(o.Doubts[0].Text, words) {
		t.Errorf("%q gave the doubts %v; want a warning with %q", o.text, o.Doubts, words)
	}
}

func (o outcome) wantMissing(t *testing.T, words string) {
	t.Helper()
	if !slices.ContainsFunc(o.Doubts, func(d Doubt) bool { return d.IsMissing && strings.Contains(d.Text, words) }) {
		t.Errorf("%q gave the doubts %v; want a missing secret with %q", o.text, o.Doubts, words)
	}
}

func (o outcome) wantRefusal(t *testing.T, words string) {
	t.Helper()
	if o.err == nil || !strings.Contains(o.err.Error(), words) {
		t.Errorf("%q gave %q, %v; want a refusal with %q", o.text, o.Secrets, o.err, words)
	}
}
