package diskqueue

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

const (
	// stallLimit is how long one write may take before the disk counts as hung.
	stallLimit  = 5 * time.Second
	repairEvery = 250 * time.Millisecond
	probeBytes  = 64 << 10
	// backlogShare is how many times the room that is left one backlog may take, so that others always find some.
	backlogShare = 7
)

// condition is what is wrong with a store.
type condition struct {
	// overflowed is set from an append that did not fit until one does, or room is made.
	overflowed bool
	// failure is the last write's error, until a write or a probe succeeds.
	failure error
	// chores dispose of drained files that the disk would not let go.
	chores    []func() error
	repairing bool
}

// Health says why an append would fail now, or nil. It does no I/O.
func (s *Store) Health() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed():
		return ErrClosed
	case s.failure != nil:
		return s.failure
	case s.overflowed || s.stats.Bytes >= s.maxBytes:
		return s.fullError()
	}
	for _, q := range s.queues {
		if !q.writingSince.IsZero() && time.Since(q.writingSince) > stallLimit {
			return fmt.Errorf("the spool's disk has not finished a write in %s", stallLimit)
		}
	}
	return nil
}

// Health is the store's, or that this backlog has all the room that one may have.
func (q *Queue) Health() error {
	if err := q.store.Health(); err != nil {
		return err
	}
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return q.overShare()
}

// overShare needs the mutex held.
func (q *Queue) overShare() error {
	if q.name == "" {
		return nil
	}
	if size, left := q.size(), q.store.maxBytes-q.store.stats.Bytes; size/backlogShare > left {
		return fmt.Errorf("%w for %s, which holds %d bytes; the %d that are left are for others", ErrFull, q.name, size, left)
	}
	return nil
}

func (s *Store) fullError() error {
	return fmt.Errorf("%w: it holds %d of at most %d bytes", ErrFull, s.stats.Bytes, s.maxBytes)
}

func writeError(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w: %w", ErrFull, err)
	}
	return fmt.Errorf("the spool's disk fails: %w", err)
}

// startRepair needs the mutex held.
func (s *Store) startRepair() {
	if !s.repairing && !s.closed() {
		s.repairing = true
		s.workers.Go(s.repair)
	}
}

// repair runs until the disk works again. An unready bridge gets no traffic, so no append would find that out.
func (s *Store) repair() {
	ticker := time.NewTicker(repairEvery)
	defer ticker.Stop()
	for {
		select {
		case <-s.closing:
			return
		case <-ticker.C:
		}
		if s.tryRepair() {
			return
		}
	}
}

func (s *Store) tryRepair() (repaired bool) {
	s.mu.Lock()
	chores := s.chores
	s.chores = nil
	s.mu.Unlock()

	chores = slices.DeleteFunc(chores, func(chore func() error) bool { return chore() == nil })
	err := s.probe()

	s.mu.Lock()
	defer s.mu.Unlock()
	s.chores = append(s.chores, chores...)
	if err == nil {
		s.failure = nil
	}
	s.repairing = s.failure != nil || len(s.chores) > 0
	return !s.repairing
}

func (s *Store) probePath() string { return filepath.Join(s.dir, probeFile) }

func (s *Store) probe() error {
	path := s.probePath()
	if err := s.remove(path); err != nil {
		return err
	}
	file, err := s.disk.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(writeAndSync(file, make([]byte, probeBytes)), file.Close(), s.disk.SyncFolder(s.dir), s.remove(path))
}

func (s *Store) remove(path string) error {
	if err := s.disk.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
