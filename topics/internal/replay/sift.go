package replay

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"
)

const (
	siftWorkers = 4
	// siftFetch is small because it counts compressed bytes, which may be a twentieth of the records'.
	siftFetch = 128 << 10
	// stretchOffsets lets the workers share a partition: all the events of a busy number are in one.
	stretchOffsets = 50_000
)

// Sift is topics.Reader.Sift, which explains it.
func (r *Reader) Sift(ctx context.Context, passes func(value []byte) bool, each func(Record) error) error {
	s := &sifter{Reader: r, passes: passes, each: each}
	for _, c := range r.cursors {
		s.total += c.end - c.from
	}
	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(siftWorkers)
	for _, c := range r.cursors {
		for from := c.from; from < c.end && working.Err() == nil; from += stretchOffsets {
			stretch := &cursor{TopicPartition: c.TopicPartition, end: min(from+stretchOffsets, c.end)}
			stretch.startAt(from)
			workers.Go(func() error { return s.read(working, stretch) })
		}
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

type sifter struct {
	*Reader
	passes func([]byte) bool
	each   func(Record) error

	mu          sync.Mutex
	done, total int64
}

func (s *sifter) read(ctx context.Context, c *cursor) error {
	for c.position() < c.end {
		before := c.position()
		if err := s.fill(ctx, c, siftFetch); err != nil {
			return err
		}
		for _, record := range c.ahead {
			if s.inTime(record.Timestamp) && s.passes(record.Value) {
				if err := s.each(recordOf(record)); err != nil {
					return err
				}
			}
		}
		c.ahead = nil
		s.advance(c.position() - before)
	}
	return nil
}

func (s *sifter) advance(offsets int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done += offsets; s.wanted.Progress != nil {
		s.wanted.Progress(s.done, s.total)
	}
}
