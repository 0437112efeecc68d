package checks

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Only this machine's archive is built: the others differ by GOOS and GOARCH, and take minutes.
func TestArchiveRunsAwayFromTheCheckout(t *testing.T) {
	dir := t.TempDir()
	dist := exec.CommandContext(t.Context(), "../dist", imageVersion)
	dist.Env = append(dist.Environ(), "DIST="+dir, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	mustRun(t, dist)

	name := fmt.Sprintf("wabridge_%s_%s_%s", imageVersion, runtime.GOOS, runtime.GOARCH)
	content := func(path string) string {
		t.Helper()
		raw, err := os.ReadFile(filepath.Join(dir, path))
		check(t, err)
		return string(raw)
	}
	wantMention(t, content("wabridge_"+imageVersion+"_checksums.txt"),
		fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256([]byte(content(name+".tar.gz"))), name))
	mustRun(t, exec.CommandContext(t.Context(), "tar", "-C", dir, "-xzf", filepath.Join(dir, name+".tar.gz")))
	for _, file := range []string{"README.md", "docs/operating.md", "schemas/openapi.yaml", "completions/wabridge.bash", "completions/_wabridge", "completions/wabridge.fish"} {
		wantMention(t, content(filepath.Join(name, file)), "wabridge")
	}

	broker := freeAddress(t)
	c := &container{
		image: image{entrypoint: []string{"wabridge"}, files: map[string]string{"wabridge": filepath.Join(dir, name, "wabridge")}},
		args:  []string{"dev", "--kafka-listen", broker},
		env:   map[string]string{"WABRIDGE_KAFKA_BROKERS": broker, "WABRIDGE_LISTEN": freeAddress(t), "WABRIDGE_ADMIN_LISTEN": freeAddress(t)},
		root:  t.TempDir(), site: &site{identity: newIdentity(t)},
	}
	wantMention(t, c.exec(t, "version"), imageVersion)
	c.serve(t)
	c.exec(t, "send")
	wantMention(t, c.exec(t, "tail", "--from-beginning", "--exit-at-end"), "Has my order shipped yet?")
	c.stop(t)
}
