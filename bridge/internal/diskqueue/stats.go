package diskqueue

import "time"

// Stats are a store's figures. The totals start at 0 when it is opened.
type Stats struct {
	// Bytes counts what waits or is being written, and not the files set aside.
	Bytes int64
	// Oldest is when the oldest file that waits was made, or zero.
	Oldest       time.Time
	DamagedFiles int
	// TornBytes were cut off unfinished writes when it was opened.
	TornBytes int64

	Appended, Drained, WriteErrors int64
}

// Stats does no I/O.
func (s *Store) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	for _, q := range s.queues {
		if len(q.segments) > 0 {
			stats.Oldest = earlier(stats.Oldest, time.Unix(0, q.segments[0].stamp))
		}
	}
	return stats
}

// RecountDamaged notices the damaged files that an operator has taken away.
func (s *Store) RecountDamaged() {
	if n, err := countDamaged(s.dir); err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.stats.DamagedFiles = n
	}
}

func earlier(soFar, t time.Time) time.Time {
	if soFar.IsZero() || t.Before(soFar) {
		return t
	}
	return soFar
}
