package e2e

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// binary is the wabridge under test.
var binary string

func TestMain(m *testing.M) {
	if err := buildAndTest(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndTest(m *testing.M) error {
	dir, err := os.MkdirTemp("", "wabridge-e2e-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	flags := []string{"-buildvcs=false", "-ldflags=-w"}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		flags = append(flags, "-race")
	}
	if binary, err = rig.Build(context.Background(), "cmd/wabridge", dir, flags...); err != nil {
		return err
	}
	// The race detector would hold every exit up for a second.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
		return err
	}
	m.Run()
	return nil
}

// dependOnSources lists the source folders, because `go test` caches a result until something that
// a test opened or imported changes, and the binary is neither.
var dependOnSources = sync.OnceFunc(func() {
	for _, dir := range []string{"../../../bridge", "../../../topics", "../../wabridge"} {
		_ = filepath.WalkDir(dir, func(string, fs.DirEntry, error) error { return nil })
	}
})

// patience bounds every wait. It is long for the sake of loaded machines: only a failing test uses it up.
const patience = time.Minute

// patient also works in a cleanup, when the test's own context has ended.
func patient(t *testing.T) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), patience)
	t.Cleanup(cancel)
	return ctx
}

// eventually calls check until it returns nil.
func eventually(t *testing.T, check func() error) {
	t.Helper()
	must(t, rig.Until(patient(t), check))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// outcome is what a finished command left.
type outcome struct {
	stdout, stderr string
	status         int
}

func (o outcome) String() string {
	return fmt.Sprintf("status %d\nstdout: %s\nstderr: %s", o.status, o.stdout, o.stderr)
}

// runCommand runs wabridge to its end, away from the checkout, with no settings but those given.
func runCommand(t *testing.T, settings rig.Settings, args ...string) outcome {
	t.Helper()
	return pipeInto(t, "", settings, args...)
}

// pipeInto is runCommand with something on standard input.
func pipeInto(t *testing.T, stdin string, settings rig.Settings, args ...string) outcome {
	t.Helper()
	dependOnSources()
	ctx := patient(t)
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir, cmd.Env = t.TempDir(), settings.Environ()
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); (err != nil && !exited) || ctx.Err() != nil {
		t.Fatalf("wabridge %s: %v\n%s", strings.Join(args, " "), errors.Join(err, ctx.Err()), &stderr)
	}
	wantNoCrash(t, stderr.String())
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func wantStatus(t *testing.T, got outcome, status int) {
	t.Helper()
	if got.status != status {
		t.Fatalf("want status %d, got %s", status, got)
	}
}

func wantNoCrash(t *testing.T, log string) {
	t.Helper()
	for _, sign := range []string{"WARNING: DATA RACE", "panic: ", "panic serving", "fatal error: "} {
		if at := strings.Index(log, sign); at >= 0 {
			t.Errorf("wabridge crashed or raced:\n%.8000s", log[at:])
		}
	}
}

func wantMentions(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is missing from:\n%.4000s", word, text)
		}
	}
}

func wantNoMention(t *testing.T, text string, words ...string) {
	t.Helper()
	for line := range strings.Lines(text) {
		for _, word := range words {
			if strings.Contains(line, word) {
				t.Errorf("%q must not be in: %.1000s", word, line)
				return
			}
		}
	}
}
