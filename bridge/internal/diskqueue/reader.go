package diskqueue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// A file that the disk cannot read is tried for this long, and this often, before it counts as damaged.
// Time alone would not do: while Kafka is in trouble, tries are seconds apart.
const (
	readPatience = 10 * time.Second
	readTries    = 5
)

// Head is the content of one of a queue's oldest files.
type Head struct {
	Entries []Entry
	// Damage describes why the file may hold more than Entries, or is "".
	Damage string
	// Aside is where Finish moves the file if it is damaged.
	Aside string

	segment segment
	// unread is set if the disk would not give up all of the file, which it may yet do.
	unread bool
}

// Wait returns nil once the queue holds something.
func (q *Queue) Wait(ctx context.Context) error {
	return q.store.waitFor(ctx, func() bool { return len(q.segments) > 0 })
}

// Head reads the oldest file but those that the caller has, waiting for one if need be. It gives the same again until that is finished.
func (q *Queue) Head(ctx context.Context, besides ...Head) (Head, error) {
	seg, growing, err := q.oldest(ctx, besides)
	if err == nil && growing {
		if err = q.do(ctx, newRequest(nil), false); err == nil {
			seg, _, err = q.oldest(ctx, besides)
		}
	}
	if err != nil {
		return Head{}, err
	}

	file, err := q.store.disk.ReadFile(q.path(seg))
	head := Head{segment: seg, Aside: q.asidePath(seg)}
	// Past size lies only a write that failed.
	head.Entries, head.Damage = parseFrames(file[:min(int64(len(file)), seg.size)])
	switch {
	case errors.Is(err, syscall.EIO) && q.isOutOfPatience(seg):
		head.Damage, head.unread = fmt.Sprintf("at byte %d: the disk cannot read it", len(file)), true
	case errors.Is(err, fs.ErrNotExist):
		head.Damage = "something else has deleted the file"
	case err != nil:
		return Head{}, err // such as too many open files, which is not this file's fault
	case head.Damage == "" && int64(len(file)) < seg.size:
		head.Damage = fmt.Sprintf("at byte %d: the file ends, though %d bytes were written", len(file), seg.size)
	}
	q.unreadable = unreadable{}
	return head, nil
}

func (q *Queue) oldest(ctx context.Context, besides []Head) (seg segment, growing bool, err error) {
	err = q.store.waitFor(ctx, func() bool {
		i := slices.IndexFunc(q.segments, func(seg segment) bool {
			return !slices.ContainsFunc(besides, func(had Head) bool { return had.segment.stamp == seg.stamp })
		})
		if i >= 0 {
			seg, growing = q.segments[i], q.growing && i == len(q.segments)-1
		}
		return i >= 0
	})
	return seg, growing, err
}

// unreadable is the file whose last read failed, when its first did, and how many have.
type unreadable struct {
	stamp int64
	since time.Time
	tries int
}

func (q *Queue) isOutOfPatience(seg segment) bool {
	if q.unreadable.stamp != seg.stamp {
		q.unreadable = unreadable{stamp: seg.stamp, since: time.Now()}
	}
	q.unreadable.tries++
	return q.unreadable.tries >= readTries && time.Since(q.unreadable.since) >= readPatience
}

// Finish takes the head off the queue, once its entries are safe elsewhere. A damaged file is set aside, any other deleted.
// The deletion is not synced: if a power cut undoes it, the entries are only published twice.
func (q *Queue) Finish(head Head) error {
	s := q.store
	dispose := func() error { return q.dispose(head) }
	err := dispose()
	if err != nil && head.unread {
		return err // the whole disk is away, rather than one file bad
	}

	if q.name == "" {
		defer s.dropReserve()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		// A disk turned read-only must not keep requests from Kafka.
		s.stats.WriteErrors++
		s.chores = append(s.chores, dispose)
		s.startRepair()
	}
	i := slices.IndexFunc(q.segments, func(seg segment) bool { return seg.stamp == head.segment.stamp })
	q.segments = slices.Delete(q.segments, i, i+1)
	s.stats.Drained += int64(len(head.Entries))
	s.announceChange()
	return nil
}

func (q *Queue) dispose(head Head) error {
	s, path := q.store, q.path(head.segment)
	if head.Damage == "" {
		if err := s.remove(path); err != nil {
			return err
		}
	} else {
		if err := s.setAside(path, head.Aside); err != nil {
			return err
		}
		s.RecountDamaged()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.release(head.segment.size)
	return nil
}

func (s *Store) setAside(path, aside string) error {
	if err := makeFolder(s.disk, filepath.Dir(aside)); err != nil {
		return err
	}
	err := s.disk.Rename(path, aside)
	if errors.Is(err, fs.ErrNotExist) {
		// An empty file stands for one that vanished, so that the loss is counted like any other damage.
		marker, err := os.OpenFile(aside, os.O_WRONLY|os.O_CREATE, fileMode)
		if err != nil {
			return err
		}
		return marker.Close()
	}
	return err
}
