package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/wabridge/wabridge/bridge"
)

// isUnusedSpool reports whether dir, which holds no spool, is where a bridge would have made one. When in doubt it
// is not, since a volume is deleted on this word. A folder that was typed counts only if a bridge has been there.
func isUnusedSpool(dir string, isTyped bool) bool {
	dir = filepath.Clean(dir)
	content, err := contentOf(dir)
	switch {
	case err == nil && slices.Equal(content, []string{"lock"}):
		lock, err := os.Lstat(filepath.Join(dir, "lock")) // the first thing that a bridge makes
		return err == nil && lock.Mode().IsRegular() && lock.Size() == 0
	case isTyped:
		return false
	case errors.Is(err, fs.ErrNotExist):
		content, err = contentOf(filepath.Dir(dir))
	}
	return err == nil && len(content) == 0
}

// contentOf lists a folder, less what a new volume comes with.
func contentOf(dir string) (names []string, err error) {
	children, err := os.ReadDir(dir)
	for _, child := range children {
		name := child.Name()
		if name != "lost+found" && (!strings.HasPrefix(name, ".") || mayBeSpool(filepath.Join(dir, name))) {
			names = append(names, name)
		}
	}
	return names, err
}

// mayBeSpool is also true of what cannot be read, and of a link that leads nowhere.
func mayBeSpool(path string) bool {
	if _, err := os.Stat(path); err != nil {
		return true
	}
	_, err := bridge.InspectSpool(path)
	return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR)
}
