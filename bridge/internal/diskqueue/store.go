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
	"time"

	"github.com/gofrs/flock"
)

var (
	// ErrFull means that the spool is at its limit, or its disk is.
	ErrFull = errors.New("the spool is full")
	// ErrClosed means that the store was closed.
	ErrClosed = errors.New("the spool is closed")
)

// Store is a spool's folder, held by this process: a main queue, and a lane for each topic that is held back.
type Store struct {
	dir      string
	maxBytes int64
	disk     Disk
	lock     *flock.Flock
	closing  chan struct{}
	workers  sync.WaitGroup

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
	}
	if err := s.load(); err != nil {
		return nil, errors.Join(err, held.Close())
	}
	return s, nil
}

// load lists the files without reading them, so that a full spool opens as fast as an empty one.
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
	topics, err := listTopics(s.dir)
	if err != nil {
		return err
	}
	for _, topic := range topics {
		if err := s.loadQueue(topic); err != nil {
			return err
		}
	}
	s.stats.DamagedFiles, err = countDamaged(s.dir)
	return err
}

func (s *Store) loadQueue(topic string) error {
	segments, err := listSegments(folderOf(s.dir, topic))
	if err != nil || len(segments) == 0 {
		return err
	}
	q := s.Queue(topic)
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

// Queue gives the lane of a Kafka topic, or for "" the main queue.
func (s *Store) Queue(topic string) *Queue {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := s.queues[topic]
	if q == nil {
		q = &Queue{store: s, topic: topic, folder: folderOf(s.dir, topic)}
		s.queues[topic] = q
	}
	return q
}

// Held lists the topics whose lane holds something.
func (s *Store) Held() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var topics []string
	for topic, q := range s.queues {
		if topic != "" && len(q.segments) > 0 {
			topics = append(topics, topic)
		}
	}
	return topics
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
