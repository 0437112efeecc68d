// Package diskqueue keeps deliveries on disk, in order, as folders of append-only files.
//
// It is not a database because damage must cost one entry rather than the
// whole store, and because the space must go back to the system after a drain.
package diskqueue

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

var (
	// ErrFull means that the spool is at its limit, or its disk is.
	ErrFull = errors.New("the spool is full")
	// ErrClosed means that the store was closed.
	ErrClosed = errors.New("the spool is closed")
)

// Store is a spool's folder, held by this process: a main queue, and backlogs, which go by name.
type Store struct {
	dir      string
	maxBytes int64
	disk     Disk
	lock     *flock.Flock
	closing  chan struct{}
	workers  sync.WaitGroup
	reserve  reserve

	// mu guards what follows and every queue. It is never held during I/O, so a disk that hangs cannot hang a caller.
	mu        sync.Mutex
	queues    map[string]*Queue
	changed   chan struct{} // closed and replaced when a queue grows or shrinks
	lastStamp int64
	stats     Stats
	condition
}

// Open takes the spool in dir, and makes it if there is none.
func Open(dir string, maxBytes int64, disk Disk) (*Store, error) {
	dir = filepath.Clean(dir)
	if err := makeFolder(disk, dir); err != nil {
		return nil, err
	}
	held, err := lock(dir)
	if err != nil {
		return nil, err
	}
	s := &Store{
		dir: dir, maxBytes: maxBytes, disk: disk, lock: held,
		closing: make(chan struct{}), changed: make(chan struct{}), queues: map[string]*Queue{},
		reserve: reserve{turn: make(chan struct{}, 1)},
	}
	if err := s.load(); err != nil {
		return nil, errors.Join(err, held.Close())
	}
	return s, nil
}

// load reads only the newest file of each queue, so that a full spool opens as fast as an empty one.
func (s *Store) load() error {
	for _, name := range []string{queueFolder, heldFolder, damagedFolder} {
		if err := makeFolder(s.disk, filepath.Join(s.dir, name)); err != nil {
			return err
		}
	}
	// An earlier process may have been killed between making a folder and syncing its name.
	if err := s.disk.SyncFolder(s.dir); err != nil {
		return err
	}
	_ = s.remove(s.probePath()) // left by a kill, and harmless if it stays
	names, err := listQueues(s.dir)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := s.loadQueue(name); err != nil {
			return err
		}
	}
	if s.reserve.files, err = listSegments(s.reserveFolder()); err != nil {
		return err
	}
	s.dropReserve()
	s.stats.DamagedFiles, err = countDamaged(s.dir)
	return err
}

func (s *Store) loadQueue(name string) error {
	segments, err := listSegments(folderOf(s.dir, name))
	if err != nil || len(segments) == 0 {
		return err
	}
	q := s.Queue(name)
	q.trimTornTail(&segments[len(segments)-1])
	for _, seg := range segments {
		// Files of another user would block the queue for ever: better to say so now.
		file, err := os.Open(q.path(seg))
		if errors.Is(err, os.ErrPermission) {
			return err
		} else if err == nil {
			file.Close()
		}
		s.stats.Bytes += seg.size
		s.lastStamp = max(s.lastStamp, seg.stamp)
	}
	q.segments = segments
	return nil
}

// trimTornTail must do so on disk too: once a newer file follows, the same end would be taken for damage.
// It syncs a whole file too, which a killed process may have left for a later power cut to tear.
func (q *Queue) trimTornTail(newest *segment) {
	file, err := q.store.disk.ReadFile(q.path(*newest))
	for try := 1; try < readTries && errors.Is(err, syscall.EIO); try++ {
		file, err = q.store.disk.ReadFile(q.path(*newest))
	}
	if size := int64(untornLength(file)); err == nil && size < int64(len(file)) {
		q.store.stats.TornBytes += newest.size - size
		newest.size = size
	}
	_ = q.store.disk.Truncate(q.path(*newest), newest.size) // nothing past its size is read
}

// Queue gives a backlog, or for "" the main queue.
func (s *Store) Queue(name string) *Queue {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := s.queues[name]
	if q == nil {
		q = &Queue{store: s, name: name, folder: folderOf(s.dir, name)}
		s.queues[name] = q
	}
	return q
}

// IsEmpty reports whether nothing waits or is being written.
func (s *Store) IsEmpty() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stats.Bytes == 0
}

// Held lists the backlogs that hold something.
func (s *Store) Held() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var names []string
	for name, q := range s.queues {
		if name != "" && len(q.segments) > 0 {
			names = append(names, name)
		}
	}
	return names
}

// WaitIdle returns nil once no queue holds anything or is being written.
func (s *Store) WaitIdle(ctx context.Context) error {
	return s.waitFor(ctx, func() bool {
		for _, q := range s.queues {
			if !q.idle() {
				return false
			}
		}
		return true
	})
}

// waitFor calls met with the mutex held, after every change.
func (s *Store) waitFor(ctx context.Context, met func() bool) error {
	for {
		s.mu.Lock()
		done, changed := met(), s.changed
		s.mu.Unlock()
		if done {
			return nil
		}
		select {
		case <-changed:
		case <-s.closing:
			return ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *Store) announceChange() {
	close(s.changed)
	s.changed = make(chan struct{})
}

// nextStamp keeps files in order when the clock is set back.
func (s *Store) nextStamp() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastStamp = max(s.lastStamp+1, time.Now().UnixNano())
	return s.lastStamp
}

func (s *Store) closed() bool {
	select {
	case <-s.closing:
		return true
	default:
		return false
	}
}

// Close finishes the appends that were begun, and gives up the folder. It waits for as long as the disk takes.
func (s *Store) Close() error {
	s.mu.Lock()
	if s.closed() {
		s.mu.Unlock()
		return nil
	}
	for _, q := range s.queues {
		q.submit(newRequest(nil))
	}
	close(s.closing)
	s.mu.Unlock()

	s.workers.Wait()
	if err := s.lock.Close(); err != nil {
		return fmt.Errorf("unlock the spool: %w", err)
	}
	return nil
}
