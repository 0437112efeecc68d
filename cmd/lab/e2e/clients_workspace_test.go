package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// workspace is a consumer's project: a folder with the scripts of testdata/clients, where wabridge, node, python
// and the packages of cmd/lab/clients are at hand. `make test-clients` runs the tests named TestClients….
type workspace struct {
	dir string
	env []string
}

// newWorkspace skips the test unless TEST_CLIENTS names the folder that cmd/lab/clients/install filled.
func newWorkspace(t *testing.T) *workspace {
	t.Helper()
	installed := os.Getenv("TEST_CLIENTS")
	if installed == "" {
		t.Skip("needs Node.js and Python: run make test-clients")
	}
	dependOnSources()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/clients")))
	must(t, os.Symlink(filepath.Join(installed, "node_modules"), filepath.Join(dir, "node_modules")))
	path := strings.Join([]string{filepath.Dir(binary), filepath.Join(installed, "python", "bin"), os.Getenv("PATH")}, ":")
	// Offline, npx fails where it would fetch a package that is not pinned.
	return &workspace{dir, append(rig.Settings{}.Environ(), "PATH="+path, "npm_config_offline=true")}
}

func (w *workspace) setenv(name, value string) { w.env = append(w.env, name+"="+value) }

func (w *workspace) write(t *testing.T, name, content string) {
	t.Helper()
	path := filepath.Join(w.dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(content), 0o600))
}

func (w *workspace) shell(ctx context.Context, script string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env, cmd.WaitDelay = w.dir, w.env, time.Second
	return cmd
}

// run runs shell commands until one fails. Compilers get more than the usual patience.
func (w *workspace) run(t *testing.T, script string) outcome {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := w.shell(ctx, script)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil || ctx.Err() != nil {
		t.Fatalf("%s: %v\n%s", script, err, &stderr)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// mustRun gives the output of shell commands that have to succeed, such as "python script.py".
func (w *workspace) mustRun(t *testing.T, script string) string {
	t.Helper()
	got := w.run(t, script)
	wantStatus(t, got, 0)
	return got.stdout
}

// start runs one command until the test ends.
func (w *workspace) start(t *testing.T, command string) *rig.Process {
	t.Helper()
	process, err := rig.StartProcess(w.shell(t.Context(), "exec "+command), filepath.Join(t.TempDir(), "output.log"))
	must(t, err)
	t.Cleanup(process.Kill)
	return process
}

// manualListing gives the block of code in docs/consuming.md whose first line is a comment that ends with the title.
func manualListing(t *testing.T, language, title string) string {
	t.Helper()
	page, err := os.ReadFile("../../../docs/consuming.md")
	must(t, err)
	for _, rest := range strings.Split(string(page), fmt.Sprintf("```%s\n", language))[1:] {
		listing, _, _ := strings.Cut(rest, "```")
		if first, _, _ := strings.Cut(listing, "\n"); strings.HasSuffix(first, " "+title) {
			return listing
		}
	}
	t.Fatalf("the manual has no %s listing of %s", language, title)
	return ""
}

func linesStarting(text string, starts ...string) (lines []string) {
	for line := range strings.Lines(text) {
		for _, start := range starts {
			if strings.HasPrefix(line, start) {
				lines = append(lines, strings.TrimSpace(line))
			}
		}
	}
	return lines
}
