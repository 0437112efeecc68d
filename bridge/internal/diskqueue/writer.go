package diskqueue

import (
	"path/filepath"
	"slices"
	"time"
)

// activeFile is the segment being appended to. A file is never opened for writing a second time.
type activeFile struct {
	File
	segment
}

// writePending is the queue's one writer. What arrives during a sync shares the next, so no timer is needed.
func (q *Queue) writePending() {
	for {
		group := q.takeGroup()
		if group == nil {
			return
		}
		var frames []byte
		entries := 0
		for _, r := range group {
			frames = append(frames, r.frames...)
			entries += r.entries
		}

		var err error
		if entries > 0 {
			err = q.write(frames)
		}
		if err != nil {
			err = writeError(err)
			q.abandonActive()
		}
		var written segment
		if q.active != nil {
			written = q.active.segment
		}
		if wantsSeal := group[len(group)-1].entries == 0; wantsSeal || written.size >= SegmentBytes {
			q.closeActive()
		}

		q.record(written, entries, int64(len(frames)), err)
		if err != nil {
			q.store.dropReserve()
		}
		for _, r := range group {
			if r.entries == 0 {
				r.done <- nil // a failed write seals the file too
			} else {
				r.done <- err
			}
		}
	}
}

// takeGroup takes requests until the active file would be full, or one asks for it to be sealed.
func (q *Queue) takeGroup() []*request {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	if len(q.pending) == 0 {
		q.writing = false
		return nil
	}
	room := int64(SegmentBytes)
	if q.active != nil {
		room -= q.active.size
	}
	n := 0
	for _, r := range q.pending {
		n++
		if room -= int64(len(r.frames)); room <= 0 || r.entries == 0 {
			break
		}
	}
	group := slices.Clone(q.pending[:n])
	q.pending = slices.Delete(q.pending, 0, n)
	q.writingSince = time.Now()
	return group
}

func (q *Queue) write(frames []byte) error {
	if q.name == "" {
		if err := q.store.ensureReserve(q.largestFileWith(len(frames))); err != nil {
			return err
		}
	}
	if q.active == nil {
		if err := q.createActive(); err != nil {
			return err
		}
	}
	if err := writeAndSync(q.active, frames); err != nil {
		return err
	}
	q.active.size += int64(len(frames))
	return nil
}

func (q *Queue) largestFileWith(more int) int64 {
	largest := int64(more)
	if q.active != nil {
		largest += q.active.size
	}
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	for _, seg := range q.segments {
		largest = max(largest, seg.size)
	}
	return largest
}

func writeAndSync(file File, b []byte) error {
	if _, err := file.Write(b); err != nil {
		return err
	}
	return file.Sync()
}

func (q *Queue) createActive() error {
	disk := q.store.disk
	if err := makeFolder(disk, q.folder); err != nil {
		q.isFolderSynced = false
		return err
	}
	if q.name != "" && !q.isFolderSynced {
		// The backlog's folder may date from an attempt that failed before its name was synced.
		if err := disk.SyncFolder(filepath.Dir(q.folder)); err != nil {
			return err
		}
		q.isFolderSynced = true
	}
	seg := segment{stamp: q.store.nextStamp()}
	file, err := disk.Create(q.path(seg))
	if err != nil {
		return err
	}
	q.active = &activeFile{File: file, segment: seg}
	return disk.SyncFolder(q.folder)
}

// abandonActive gives up a file for good: after a failed sync the kernel may drop the data and let the next sync succeed.
// Cutting off what was never acknowledged only spares a report of damage after a restart, so it may fail.
func (q *Queue) abandonActive() {
	if q.active == nil {
		return
	}
	seg := q.active.segment
	_ = q.active.Truncate(seg.size)
	q.closeActive()
	if seg.size == 0 {
		_ = q.store.remove(q.path(seg))
	}
}

func (q *Queue) closeActive() {
	if q.active != nil {
		_ = q.active.Close() // all that counts is synced
		q.active = nil
	}
}

// record shows the outcome of a write to the reader. It must come before any appender hears of it.
func (q *Queue) record(written segment, entries int, size int64, err error) {
	s := q.store
	s.mu.Lock()
	defer s.mu.Unlock()
	q.writingSince, q.growing = time.Time{}, q.active != nil
	switch {
	case err != nil:
		s.release(size)
		s.stats.WriteErrors++
		s.failure = err
		s.startRepair()
	case entries > 0:
		if last := len(q.segments) - 1; last >= 0 && q.segments[last].stamp == written.stamp {
			q.segments[last] = written
		} else {
			q.segments = append(q.segments, written)
		}
		s.stats.Appended += int64(entries)
		s.failure = nil
	}
	s.announceChange()
}
