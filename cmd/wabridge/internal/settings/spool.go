package settings

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/wabridge/wabridge/bridge"
)

// A shell removes these from a path, but Docker's and systemd's env files leave them. The path then names
// another folder than was meant, most often one that is lost with the container.
var leftoversInPath = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile("^\\\\?[\"'`“”„‘’«]|[\"'`“”‘’»]$"), "it has a quote at one end"},
	{regexp.MustCompile(`^~`), "it starts with ~, which only a shell expands"},
	{regexp.MustCompile(`(^|\s)#|#[^/\\]*\s|\s(//|;)`), "it ends in a comment"},
	{regexp.MustCompile(`\$[{(]|\$[A-Z_][A-Z0-9_]*\b|^[$%]|\{\{|<no value>`), "it holds a variable that was not expanded"},
}

func checkSpoolDir(dir string) error {
	for _, leftover := range leftoversInPath {
		if leftover.pattern.MatchString(dir) {
			return errors.New(leftover.cause + ", so events would be kept in another folder than was meant; give the plain path")
		}
	}
	return nil
}

// strandedSpool says how to drain a folder that is refused, if an earlier release left a spool in it.
func strandedSpool(dir string) faults {
	if checkSpoolDir(dir) == nil {
		return nil
	}
	path, err := filepath.Abs(dir)
	if err != nil {
		return nil
	}
	status, err := bridge.InspectSpool(path)
	if err != nil {
		return nil // there is no spool
	}
	const format = "%sSPOOL_DIR: that folder holds a spool, with %d waiting. Before its disk is gone, run: wabridge spool drain --dir %s"
	return faults{{message: fmt.Sprintf(format, prefix, status.Deliveries, quoteForShell(path))}}
}

func quoteForShell(text string) string {
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
