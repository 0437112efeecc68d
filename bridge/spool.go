package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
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
type Spool struct {
	next    TopicPublisher
	store   *diskqueue.Store
	after   time.Duration
	numbers func() Numbers
	log     *zap.Logger
	main    *drainer

	// running ends when the spool is closed.
	running context.Context
	stop    context.CancelFunc
	workers sync.WaitGroup
	close   func() error

	mu       sync.Mutex
	drainers map[string]*drainer
}

// OpenSpool takes the folder and starts to drain what it holds. It does not wait for next.
func OpenSpool(config SpoolConfig, next TopicPublisher) (*Spool, error) {
	if config.Disk != nil {
		return openSpool(config, next, config.Disk)
	}
	return openSpool(config, next, diskqueue.OS{})
}

func openSpool(config SpoolConfig, next TopicPublisher, disk diskqueue.Disk) (*Spool, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	store, err := diskqueue.Open(config.Dir, config.MaxBytes, disk)
	if err != nil {
		return nil, fmt.Errorf("cannot open the spool in %q: %w", config.Dir, err)
	}
	s := &Spool{
		next: next, store: store, after: config.After, numbers: config.Numbers,
		log: cmp.Or(config.Log, zap.NewNop()), drainers: map[string]*drainer{},
	}
	if s.numbers == nil {
		s.numbers = func() Numbers { return Numbers{} }
	}
	s.running, s.stop = context.WithCancel(context.Background())
	s.close = sync.OnceValue(s.shutDown)
	registerSpoolMetrics(config.Metrics, store, config.MaxBytes)

	if n := store.Stats().DamagedFiles; n > 0 {
		s.log.Warn("the spool has damaged files set aside", zap.Int("files", n), zap.String("dir", config.Dir))
	}
	s.main = s.drainerOf("")
	for _, topic := range store.Held() {
		s.drainerOf(topic)
	}
	s.workers.Go(s.watchDamaged)
	return s, nil
}

// Publish implements [Publisher]. Batches must be as [Split] gave them, since only their deliveries are stored.
func (s *Spool) Publish(ctx context.Context, batches []schemas.Batch) error {
	if s.running.Err() != nil {
		return diskqueue.ErrClosed
	}
	s.awaitHandover(ctx, batches)
	// The main queue is looked at before the lanes: a delivery enters its lane before it leaves that queue.
	if s.main.queue.Empty() && s.kafkaDown() == nil {
		// Lanes come first: requests that joined them a round trip late would outlast every handover.
		held := s.heldTopicsOf(batches)
		if err := s.hold(ctx, s.debtsTo(held, batches)); err != nil {
			return err
		}
		if owed, err := s.publishDirectly(ctx, batches, held); err == nil {
			return s.hold(ctx, owed)
		}
	}
	entries := make([]diskqueue.Entry, len(batches))
	for i, batch := range batches {
		entries[i].Delivery = batch.Delivery
	}
	if err := s.main.queue.Append(ctx, entries); err != nil {
		return fmt.Errorf("neither in Kafka nor on disk: %w", err)
	}
	return nil
}

func (s *Spool) publishDirectly(ctx context.Context, batches []schemas.Batch, held []string) (debts, error) {
	// With no disk to fall back on, Kafka may as well have all the time there is.
	if s.store.Health() == nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.after)
		defer cancel()
	}
	return s.settle(batches, nil, s.publishExcept(ctx, batches, held))
}

// kafkaDown is the next publisher's Ready, except that Kafka is not down for refusing some topics.
func (s *Spool) kafkaDown() error {
	if err := s.next.Ready(); len(topicsRefusedBy(err)) == 0 {
		return err
	}
	return nil
}

// Ready implements [Publisher]. It is nil while the disk takes deliveries, or nothing is queued and Kafka does.
func (s *Spool) Ready() error {
	diskErr := s.store.Health()
	if diskErr == nil || errors.Is(diskErr, diskqueue.ErrClosed) {
		return diskErr
	}
	if err := s.kafkaDown(); err != nil {
		return fmt.Errorf("%w, and %w", diskErr, err)
	}
	if !s.main.queue.Empty() {
		return diskErr
	}
	return nil
}

// Drain waits until the spool is empty. If ctx ends first, the error says what is in the way.
func (s *Spool) Drain(ctx context.Context) error {
	err := s.store.WaitIdle(ctx)
	if err == nil {
		return nil
	}
	if obstacle := s.obstacle(); obstacle != nil {
		err = fmt.Errorf("%w (%w)", obstacle, err)
	}
	return fmt.Errorf("%d bytes are still in the spool: %w", s.store.Stats().Bytes, err)
}

func (s *Spool) obstacle() error {
	if err := s.kafkaDown(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var errs []error
	for _, d := range s.drainers {
		if err := d.failure.Load(); err != nil {
			errs = append(errs, *err)
		}
	}
	return errors.Join(errs...)
}

// Close stops draining and gives up the folder. What is left stays for the next process. It does not close the next publisher.
func (s *Spool) Close() error { return s.close() }

func (s *Spool) shutDown() error {
	const patience = 5 * time.Second
	s.mu.Lock()
	s.stop() // under the mutex, so that no drainer starts after it
	s.mu.Unlock()

	closed := make(chan error, 1)
	go func() {
		s.workers.Wait()
		closed <- s.store.Close()
	}()
	select {
	case err := <-closed:
		return err
	case <-time.After(patience):
		return fmt.Errorf("the spool's disk has not answered in %s; all that was acknowledged is on it", patience)
	}
}
