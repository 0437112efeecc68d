package bridge

import (
	"context"
	"fmt"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/spool"
)

// SpoolStatus is what a spool's folder holds.
type SpoolStatus struct {
	// Deliveries counts all that wait. One held back for several partitions counts once for each.
	Deliveries int
	// Held counts, by topic, those that wait because Kafka did not take their records for that topic.
	Held  map[string]int
	Bytes int64
	// Oldest is the earliest time of receipt, or zero.
	Oldest time.Time
	// DamagedFiles counts those set aside, and those that a drain will set aside.
	DamagedFiles int
	// InUse is set if a process holds the spool. The figures are then a little out of date.
	InUse bool
}

// InspectSpool reads a spool without changing it, even while it is in use.
// If the folder is missing or holds no spool, the error matches [io/fs.ErrNotExist].
func InspectSpool(dir string) (SpoolStatus, error) {
	c, err := diskqueue.Inspect(dir)
	if err != nil {
		return SpoolStatus{}, fmt.Errorf("cannot read a spool in %q: %w", dir, err)
	}
	status := SpoolStatus{Held: map[string]int{}, Bytes: c.Bytes, Oldest: c.Oldest, DamagedFiles: c.DamagedFiles, InUse: c.InUse}
	for queue, n := range c.Entries {
		status.Deliveries += n
		if queue != "" {
			status.Held[spool.TopicOf(queue)] += n
		}
	}
	return status, nil
}

// RestoreSpool puts the damaged files that were set aside back into their queues, and counts them. If
// a process is using the spool, it waits for that to do it. A file that is still damaged is set aside again when it is drained.
func RestoreSpool(ctx context.Context, dir string) (files int, err error) {
	if files, err = diskqueue.Restore(ctx, dir); err != nil {
		return 0, fmt.Errorf("cannot restore the spool in %q: %w", dir, err)
	}
	return files, nil
}

func countHeldTopics(store *diskqueue.Store) int {
	topics := map[string]bool{}
	for _, backlog := range store.Held() {
		topics[spool.TopicOf(backlog)] = true
	}
	return len(topics)
}

func registerSpoolMetrics(registerer prometheus.Registerer, store *diskqueue.Store, maxBytes int64) {
	factory := promauto.With(registerer)
	gauge := func(name, help string, value func() float64) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	counter := func(name, help string, value func() int64) {
		factory.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	gauge("wabridge_spool_bytes", "Bytes that wait in the spool.",
		func() float64 { return float64(store.Stats().Bytes) })
	gauge("wabridge_spool_max_bytes", "Bytes at which the spool is full.",
		func() float64 { return float64(maxBytes) })
	gauge("wabridge_spool_damaged_files", "Damaged spool files that are set aside.",
		func() float64 { return float64(store.Stats().DamagedFiles) })
	gauge("wabridge_spool_held_topics", "Topics whose records wait in the spool because Kafka did not take them, in one partition or all.",
		func() float64 { return float64(countHeldTopics(store)) })
	gauge("wabridge_spool_oldest_age_seconds", "Age of the oldest file that waits in the spool, or 0.", func() float64 {
		if oldest := store.Stats().Oldest; !oldest.IsZero() {
			return max(0, time.Since(oldest).Seconds())
		}
		return 0
	})
	counter("wabridge_spool_appended_total", "Deliveries synced to the spool, counted again for each backlog.",
		func() int64 { return store.Stats().Appended })
	counter("wabridge_spool_drained_total", "Deliveries passed on from the spool, counted again for each backlog.",
		func() int64 { return store.Stats().Drained })
	counter("wabridge_spool_write_errors_total", "Writes, syncs and deletions that the spool's disk failed.",
		func() int64 { return store.Stats().WriteErrors })
}
