package checks

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	checkout = "../.."
	// patience is long because it is used up only by a test that fails.
	patience = time.Minute
)

// scratch holds what several tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "wabridge-checks"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// read takes a path from the root of the checkout.
func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(checkout, path))
	check(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(content), 0o400))
}

// output is the standard output of a command. The error holds the rest.
func output(cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s%s", cmd, err, stdout, &stderr)
	}
	return string(stdout), err
}

func mustRun(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	stdout, err := output(cmd)
	check(t, err)
	return stdout
}

// startDaemon runs a program until the test ends, and shows the end of its log if it stopped by itself.
func startDaemon(t *testing.T, dir, name string, args ...string) {
	t.Helper()
	var log bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &log, &log
	check(t, cmd.Start())
	t.Cleanup(func() {
		if _ = cmd.Wait(); cmd.ProcessState.Exited() {
			t.Errorf("%s: %s\n%s", name, cmd.ProcessState, log.Bytes()[max(0, log.Len()-4000):])
		}
	})
}

func patiently(t *testing.T) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func eventually(t *testing.T, attempt func() error) {
	t.Helper()
	deadline := time.After(patience)
	for err := attempt(); err != nil; err = attempt() {
		select {
		case <-time.After(50 * time.Millisecond):
		case <-deadline:
			t.Fatal(err)
		}
	}
}

var portsTaken sync.Map

// freeAddress stays below the ports that the kernel hands out, so no other test's connection takes it meanwhile.
func freeAddress(t *testing.T) string {
	t.Helper()
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 10000+rand.IntN(2000))
		if _, taken := portsTaken.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
	t.Fatal("no free port on 127.0.0.1")
	return ""
}

// setting is what the bridge makes of a name: the value given, else the default in the generated docs/settings.md.
func setting(t *testing.T, env map[string]string, name string) string {
	t.Helper()
	row := regexp.MustCompile("(?m)^\\| `(?:WABRIDGE_)?" + name + "` \\| `([^`]+)` \\|").FindStringSubmatch(read(t, "docs/settings.md"))
	if row == nil {
		t.Fatalf("docs/settings.md gives no default for %s", name)
	}
	return cmp.Or(env["WABRIDGE_"+name], row[1])
}

func wantGraceToCoverShutdown(t *testing.T, grace time.Duration, env map[string]string) {
	t.Helper()
	var needed time.Duration
	for _, name := range []string{"SHUTDOWN_DELAY", "ACK_TIMEOUT", "SHUTDOWN_DRAIN"} {
		part, err := time.ParseDuration(setting(t, env, name))
		check(t, err)
		needed += part
	}
	if grace <= needed {
		t.Errorf("the bridge is killed after %s, and its shutdown may take %s", grace, needed)
	}
}

func wantMention(t *testing.T, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("want %q in:\n%s", part, text)
	}
}

// wantFailure wants an error of [output] whose message, after the line that repeats the command, has each part.
func wantFailure(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("want a failure that says %q", parts)
	}
	_, message, _ := strings.Cut(err.Error(), "\n")
	for _, part := range parts {
		wantMention(t, message, part)
	}
}
