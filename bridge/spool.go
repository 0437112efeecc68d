package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/spool"
	"github.com/wabridge/wabridge/schemas"
)

// SpoolConfig configures a [Spool].
type SpoolConfig struct {
	// Dir is made if it is missing. One process at a time may use it.
	Dir string
	// After is how long a request waits for Kafka before it goes to disk.
	After time.Duration
	// MaxBytes limits what waits on disk.
	MaxBytes int64
	// Numbers is asked whenever stored deliveries are split. It, Log and Metrics may be nil.
	Numbers func() Numbers
	Log     *zap.Logger
	Metrics prometheus.Registerer
	// Budget bounds the memory of the drain. If it is nil, the drain has one of its own.
	Budget *Budget
	// Disk, if not nil, stands between the spool and its folder, so that a test can fail it or cut its power.
	Disk SpoolDisk
}

// SpoolDisk is the part of the file system on which the guarantee rests. Folders are made and listed without it.
type SpoolDisk interface {
	// Create makes a file that does not exist yet.
	Create(path string) (SpoolFile, error)
	SyncFolder(path string) error
	// ReadFile returns what it could read, even with an error.
	ReadFile(path string) ([]byte, error)
	Rename(from, to string) error
	Remove(path string) error
	// Truncate shortens a file that is not open, and syncs it.
	Truncate(path string, size int64) error
}

// SpoolFile is a file of a [SpoolDisk], open for writing.
type SpoolFile = interface {
	io.WriteCloser
	Sync() error
	Truncate(size int64) error
}

func (c SpoolConfig) validate() error {
	switch {
	case c.Dir == "":
		return errors.New("the spool needs a folder")
	case c.After < 0:
		return fmt.Errorf("the spool's After is %s, and must not be negative", c.After)
	case c.MaxBytes <= 0:
		return fmt.Errorf("the spool's MaxBytes is %d, and must be above 0", c.MaxBytes)
	}
	return nil
}

// Spool is a [Publisher] that syncs deliveries to disk while the next one is slow or away, and passes them on later, in order.
type Spool struct{ spool *spool.Spool }

// OpenSpool takes the folder and starts to drain what it holds. It does not wait for next.
// If that is a [PartitionPublisher], trouble in a partition holds up no other.
func OpenSpool(config SpoolConfig, next TopicPublisher) (*Spool, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	store, err := diskqueue.Open(config.Dir, config.MaxBytes, cmp.Or[diskqueue.Disk](config.Disk, diskqueue.OS{}))
	if err != nil {
		return nil, fmt.Errorf("cannot open the spool in %q: %w", config.Dir, err)
	}
	registerSpoolMetrics(config.Metrics, store, config.MaxBytes)
	numbers := config.Numbers
	if numbers == nil {
		numbers = func() Numbers { return Numbers{} }
	}
	budget := cmp.Or(config.Budget, NewBudget(defaultInflightBytes))
	inner := spool.Config{
		After: config.After, Log: cmp.Or(config.Log, zap.NewNop()),
		Split: func(ctx context.Context, deliveries []schemas.Delivery, enough int64) ([]schemas.Batch, func(), error) {
			return budget.splitSome(ctx, deliveries, numbers(), enough)
		},
	}
	if byPartition, ok := next.(PartitionPublisher); ok {
		inner.Kafka, inner.DrainTimeout = byPartition, 2*time.Second
	} else {
		// It may write again what it wrote for a call that was given up, so few are.
		inner.Kafka, inner.DrainTimeout = wholeTopics{next}, time.Minute
	}
	return &Spool{spool.Start(store, inner)}, nil
}

// Publish implements [Publisher]. Batches must be as [Split] gave them, since only their deliveries are stored.
func (s *Spool) Publish(ctx context.Context, batches []schemas.Batch) error {
	return s.spool.Publish(ctx, batches)
}

// Ready implements [Publisher]. It is nil while an ordinary webhook could go to the next publisher or to disk.
func (s *Spool) Ready() error { return s.spool.Ready() }

// Drain waits until the spool is empty. If ctx ends first, the error says what is in the way.
func (s *Spool) Drain(ctx context.Context) error { return s.spool.Drain(ctx) }

// Close stops draining and gives up the folder. What is left stays for the next process. It does not close the next publisher.
func (s *Spool) Close() error { return s.spool.Close() }
