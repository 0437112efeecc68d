package spool

import (
	"time"

	"go.uber.org/zap"
)

const watchEvery = 2 * time.Second

func (s *Spool) reportOpening() {
	stats := s.store.Stats()
	if stats.DamagedFiles > 0 {
		s.Log.Warn("the spool has damaged files set aside", zap.Int("files", stats.DamagedFiles))
	}
	if stats.TornBytes > 0 {
		s.Log.Warn("the spool ended in a write that was never finished, so never acknowledged; it is dropped", zap.Int64("bytes", stats.TornBytes))
	}
}

// watchDamaged follows what an operator does with the files that are set aside. A scrape cannot do the counting: the disk may hang.
func (s *Spool) watchDamaged() {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		select {
		case <-s.running.Done():
			return
		case <-ticker.C:
		}
		files, err := s.store.RestoreIfAsked()
		if files > 0 {
			s.Log.Info("restored files that were set aside", zap.Int("files", files))
			s.adoptBacklogs()
		}
		if err != nil {
			s.Log.Error("cannot restore the files that are set aside", zap.Error(err))
		}
		if s.store.Stats().DamagedFiles > 0 {
			s.store.RecountDamaged()
		}
	}
}
