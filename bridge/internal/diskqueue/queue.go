package diskqueue

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"
)

// Queue is one folder of entries, first in, first out. Many may append to it, and one may read it.
type Queue struct {
	store  *Store
	name   string
	folder string

	// Guarded by the store's mutex.
	segments     []segment // oldest first
	growing      bool      // the last segment may still be appended to
	pending      []*request
	writing      bool // the writer is running
	writingSince time.Time

	// unreadable belongs to the reader.
	unreadable unreadable

	// These belong to the writer.
	active         *activeFile
	isFolderSynced bool
}

// request asks the writer to append frames or, with none, to seal the active file.
type request struct {
	frames  []byte
	entries int
	done    chan error
}

func newRequest(entries []Entry) *request {
	const usualOverhead = 160
	size := 0
	for _, e := range entries {
		size += len(e.Delivery.Body) + usualOverhead
	}
	r := &request{frames: make([]byte, 0, size), entries: len(entries), done: make(chan error, 1)}
	for _, e := range entries {
		r.frames = appendFrame(r.frames, e)
	}
	return r
}

// Append returns nil once the entries are synced. After an error they may be read all the same.
// It returns as soon as ctx ends, and keeps no reference to the entries.
func (q *Queue) Append(ctx context.Context, entries []Entry) error {
	return q.do(ctx, newRequest(entries), true)
}

// Transfer is Append for entries that are about to leave another queue.
// It ignores the store's limit and may spend its reserve, or a full spool could never be emptied.
func (q *Queue) Transfer(ctx context.Context, entries []Entry) error {
	transfer := func() error { return q.do(ctx, newRequest(entries), false) }
	err := transfer()
	if errors.Is(err, ErrFull) && q.name != "" {
		return q.store.spendReserve(ctx, transfer)
	}
	return err
}

func (q *Queue) do(ctx context.Context, r *request, limited bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if !isQueueName(q.name) {
		return fmt.Errorf("%q cannot name a folder of the spool", q.name)
	}
	if err := q.admit(r, limited); err != nil {
		return err
	}
	select {
	case err := <-r.done:
		return err
	case <-ctx.Done():
		q.withdraw(r)
		return ctx.Err()
	}
}

func (q *Queue) admit(r *request, limited bool) error {
	s, size := q.store, int64(len(r.frames))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed() {
		return ErrClosed
	}
	if limited {
		fits := s.stats.Bytes+size <= s.maxBytes
		// A body that would not fit an empty spool says nothing of the room for others.
		s.overflowed = !fits && (s.overflowed || size <= s.maxBytes)
		if !fits {
			return s.fullError()
		}
		if err := q.overShare(); err != nil {
			return err
		}
	}
	s.stats.Bytes += size
	q.submit(r)
	return nil
}

// submit needs the mutex held.
func (q *Queue) submit(r *request) {
	q.pending = append(q.pending, r)
	if !q.writing {
		q.writing = true
		q.store.workers.Go(q.writePending)
	}
}

// withdraw drops a request that the writer has not reached, so that a hung disk does not collect them in memory.
func (q *Queue) withdraw(r *request) {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	if i := slices.Index(q.pending, r); i >= 0 {
		q.pending = slices.Delete(q.pending, i, i+1)
		q.store.release(int64(len(r.frames)))
		q.store.announceChange()
	}
}

// release gives back room. It needs the mutex held.
func (s *Store) release(size int64) {
	s.stats.Bytes -= size
	s.overflowed = s.overflowed && size == 0
}

// Empty is false from before an Append returns nil until its entries are finished.
func (q *Queue) Empty() bool {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return len(q.segments) == 0
}

// Idle is Empty, with no append under way.
func (q *Queue) Idle() bool {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return q.idle()
}

// Newest is higher for a queue whose last file was begun later. It is highest while the first is being made, and 0 if the queue is idle.
func (q *Queue) Newest() int64 {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	switch {
	case q.idle():
		return 0
	case len(q.segments) == 0:
		return math.MaxInt64
	}
	return q.segments[len(q.segments)-1].stamp
}

// Size counts the bytes that wait, and their files.
func (q *Queue) Size() (bytes int64, files int) {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return q.size(), len(q.segments)
}

func (q *Queue) size() (bytes int64) {
	for _, seg := range q.segments {
		bytes += seg.size
	}
	return bytes
}

func (q *Queue) idle() bool {
	return len(q.segments) == 0 && len(q.pending) == 0 && q.writingSince.IsZero()
}

func (q *Queue) path(seg segment) string { return filepath.Join(q.folder, seg.name()) }
