package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/topics"
)

func examineSpool(s *settings.Settings) []topics.Finding {
	finding := func(text, fix string, failed bool) []topics.Finding {
		return []topics.Finding{{Check: "spool", Text: text, Fix: fix, Failed: failed}}
	}
	if warnings := s.SpoolWarnings(); len(warnings) > 0 {
		return finding("off; "+strings.Join(warnings, "; "), "set WABRIDGE_SPOOL_DIR", false)
	}
	if s.SpoolDir == "" {
		return finding("off, so requests get 503 while Kafka is down", "", false)
	}
	if err := probeFolder(s.SpoolDir); err != nil {
		return finding(fmt.Sprintf("cannot write in %q: %v", s.SpoolDir, err), "set WABRIDGE_SPOOL_DIR to a folder, with free space, that this user may write", true)
	}
	status, err := bridge.InspectSpool(s.SpoolDir)
	if errors.Is(err, fs.ErrNotExist) {
		return finding(fmt.Sprintf("%q can be written, and has not been used yet", s.SpoolDir), "", false)
	}
	if err != nil {
		return finding(err.Error(), "run doctor as the user that runs serve", true)
	}
	backlog := fmt.Sprintf("deliveries waiting: %d, the oldest since %s", status.Deliveries, status.Oldest.UTC().Format(time.RFC3339))
	switch {
	case status.Bytes >= int64(s.SpoolMaxBytes)/10*9:
		return finding("full or nearly so; "+backlog, "bring Kafka back, or raise WABRIDGE_SPOOL_MAX_BYTES", true)
	case status.DamagedFiles > 0:
		return finding(fmt.Sprintf("damaged files: %d", status.DamagedFiles), "check the disk, then see 'wabridge spool --help'", false)
	case status.Deliveries > 0 && status.InUse:
		return finding(backlog, "the running bridge drains them once Kafka takes their topics", false)
	case status.Deliveries > 0:
		return finding(backlog, "start serve on this folder, or run 'wabridge spool drain'", false)
	}
	return finding(fmt.Sprintf("%q can be written, and is empty", s.SpoolDir), "", false)
}

// probeFolder syncs a file in dir, or in the nearest folder above it that exists, and leaves nothing behind.
func probeFolder(dir string) error {
	probe, err := os.CreateTemp(dir, ".wabridge-doctor-")
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return probeFolder(parent)
	}
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		return withPath.Err
	}
	if err != nil {
		return err
	}
	_, err = probe.WriteString("probe")
	return errors.Join(err, probe.Sync(), probe.Close(), os.Remove(probe.Name()))
}
