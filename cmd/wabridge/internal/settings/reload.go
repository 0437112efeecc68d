package settings

import (
	"context"
	"maps"
	"os"
	"sync"
	"time"
)

// source is where settings come from. All that stem from one [Load] share it.
type source struct {
	given    environment
	defaults map[string]string
	needs    []Need

	mu      sync.Mutex
	good    files // what current was built from
	current *Settings
}

// Polling content, unlike inotify, sees through swapped links and network mounts.
const pollInterval = 500 * time.Millisecond

func (src *source) reread() files {
	src.mu.Lock()
	good := src.good
	src.mu.Unlock()
	return src.readFiles(good)
}

// adopt takes in the files that are good. A bad one keeps its old content, and so do a certificate
// and its key until they fit each other. The settings are the same pointer unless something changed.
func (src *source) adopt(content files) (*Settings, faults) {
	src.mu.Lock()
	defer src.mu.Unlock()
	var all faults
	content = maps.Clone(content)
	for !maps.Equal(content, src.good) {
		s, found := src.build(content)
		if len(found) == 0 {
			src.good, src.current = content, s
			break
		}
		all = append(all, found...)
		if !src.revert(content, found) {
			break
		}
	}
	return src.current, all
}

func (src *source) revert(content files, found faults) (changed bool) {
	for name, old := range src.good {
		if content[name] != old && found.concern(name) {
			content[name], changed = old, true
		}
	}
	return changed
}

// latest leaves faults for [Settings.Watch] to report.
func (s *Settings) latest() *Settings {
	now, _ := s.source.adopt(s.source.reread())
	return now
}

// Watch calls apply with new settings whenever files change, until ctx ends. A hangup reads them at once, and
// always calls apply. A bad file keeps its old content while the others still change; failed hears of each fault once.
func (s *Settings) Watch(ctx context.Context, hangup <-chan os.Signal, apply func(*Settings), failed func(error)) {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	var previous files
	handled := false
	var reported map[string]bool
	for applied := s; ; {
		asked := false
		select {
		case <-ctx.Done():
			return
		case <-hangup:
			asked = true
		case <-poll.C:
		}
		// Content must be the same twice running: a file may be half-written, or a key about to follow its certificate.
		content := s.source.reread()
		settled := maps.Equal(content, previous)
		previous, handled = content, handled && settled
		if !asked && (!settled || handled) {
			continue
		}
		handled = true
		now, found := s.source.adopt(content)
		reported = found.reportNew(reported, failed)
		if now != applied || asked {
			applied = now
			apply(now)
		}
	}
}

// reportNew gives the messages that now stand, so a fault that was mended and returns is reported again.
func (fs faults) reportNew(reported map[string]bool, failed func(error)) map[string]bool {
	standing := map[string]bool{}
	for _, f := range fs {
		if standing[f.message] = true; !reported[f.message] {
			failed(f)
		}
	}
	return standing
}
