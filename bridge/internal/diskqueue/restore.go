package diskqueue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Restore has the files that were set aside put back at the head of their queues, and counts them.
// Only a spool's owner may move its files, so if it is in use, Restore leaves a request and waits for that process.
func Restore(ctx context.Context, dir string) (files int, err error) {
	if err := checkIsSpool(dir); err != nil {
		return 0, err
	}
	aside, err := listRestorable(dir)
	if err != nil || len(aside) == 0 {
		return 0, err
	}
	request := filepath.Join(dir, restoreFile)
	if err := os.WriteFile(request, nil, fileMode); err != nil {
		return 0, err
	}
	for tick := time.Tick(100 * time.Millisecond); exists(request); {
		if inUse, err := isLocked(dir); err != nil {
			return 0, err
		} else if !inUse {
			return len(aside), restoreAlone(dir)
		}
		select {
		case <-tick:
		case <-ctx.Done():
			return 0, fmt.Errorf("the process that uses the spool has not restored them yet; see its log: %w", ctx.Err())
		}
	}
	return len(aside), nil
}

func restoreAlone(dir string) error {
	s, err := Open(dir, 0, OS{})
	if err != nil {
		return err
	}
	_, err = s.RestoreIfAsked()
	return errors.Join(err, s.Close())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// RestoreIfAsked does what [Restore] has asked for, and counts the files.
func (s *Store) RestoreIfAsked() (files int, err error) {
	request := filepath.Join(s.dir, restoreFile)
	if _, err := os.Stat(request); err != nil {
		return 0, nil // nobody has asked
	}
	aside, err := listRestorable(s.dir)
	if err != nil {
		return 0, err
	}
	defer s.RecountDamaged()
	for _, file := range slices.Backward(aside) {
		if err := s.Queue(file.queue).putBack(file.segment); err != nil {
			return files, err
		}
		files++
	}
	return files, os.Remove(request)
}

func (q *Queue) putBack(seg segment) error {
	s := q.store
	if exists(q.path(seg)) {
		return fmt.Errorf("%s is in the queue already", q.asidePath(seg))
	}
	if err := makeFolder(s.disk, q.folder); err != nil {
		return err
	}
	if err := s.disk.Rename(q.asidePath(seg), q.path(seg)); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	q.segments = slices.Insert(q.segments, 0, seg)
	s.stats.Bytes += seg.size
	s.lastStamp = max(s.lastStamp, seg.stamp)
	s.announceChange()
	return nil
}

func (q *Queue) asidePath(seg segment) string {
	name := seg.name()
	if q.name != "" {
		name = q.name + "-" + name
	}
	return filepath.Join(q.store.dir, damagedFolder, name)
}

type asideFile struct {
	queue string
	segment
}

// listRestorable gives each queue's oldest first. It leaves out the empty files, which stand for those that vanished.
func listRestorable(dir string) (files []asideFile, err error) {
	children, err := readFolder(filepath.Join(dir, damagedFolder))
	for _, child := range children {
		cut := strings.LastIndexByte(child.Name(), '-')
		queue := child.Name()[:max(cut, 0)]
		stamp, isSegment := stampOf(child.Name()[cut+1:])
		if info, err := child.Info(); err == nil && isSegment && info.Mode().IsRegular() && info.Size() > 0 && isQueueName(queue) {
			files = append(files, asideFile{queue, segment{stamp, info.Size()}})
		}
	}
	return files, err
}
