package checks

import (
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// ignoredOf asks git in a new repository, so that only the checkout's own rules count.
func ignoredOf(t *testing.T, paths []string) []string {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, ".gitignore"), read(t, ".gitignore"))
	mustRun(t, exec.CommandContext(patiently(t), "git", "init", "--quiet", "--template=", dir))
	cmd := exec.CommandContext(patiently(t), "git", "-C", dir, "-c", "core.excludesFile=/dev/null", "check-ignore", "--stdin")
	cmd.Stdin = strings.NewReader(strings.Join(paths, "\n"))
	ignored, err := output(cmd)
	if noneIsIgnored := cmd.ProcessState.ExitCode() == 1; !noneIsIgnored {
		check(t, err)
	}
	return strings.Fields(ignored)
}

// privateFile matches what a command of the manual reads a secret from, or writes to.
var privateFile = regexp.MustCompile(`(?:--from-file=(?:[\w.-]+=)?|_FILE=|--values |--command-config |(?:wabridge|cat|jq|grep|openssl|printf|echo) .* > )([\w./-]+)`)

func TestGitIgnoresThePrivateFilesOfTheManual(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	check(t, err)
	manual := read(t, "README.md")
	for _, page := range pages {
		manual += read(t, "docs/"+filepath.Base(page))
	}
	files := []string{".env", "meta.env", "app-secret", "verify-token", "my-values.yaml", "body.json"}
	generatedFromASchema := regexp.MustCompile(`^messages\.`)
	for _, match := range privateFile.FindAllStringSubmatch(manual, -1) {
		if name := path.Base(match[1]); !strings.HasPrefix(match[1], "deploy/") && !strings.HasPrefix(match[1], "/dev/") && !generatedFromASchema.MatchString(name) {
			files = append(files, name)
		}
	}
	ignored := ignoredOf(t, files)
	for _, name := range files {
		if !slices.Contains(ignored, name) {
			t.Errorf("the manual has people write %s, and .gitignore lacks it", name)
		}
	}
}

func TestGitIgnoresNoTrackedFile(t *testing.T) {
	t.Parallel()
	tracked := strings.Fields(mustRun(t, exec.CommandContext(patiently(t), "git", "-C", checkout, "ls-files")))
	if ignored := ignoredOf(t, tracked); len(ignored) > 0 {
		t.Errorf(".gitignore hides %q", ignored)
	}
}
