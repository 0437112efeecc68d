// Package spool decides what goes to disk instead of Kafka, and passes it on later.
//
// While the cluster cannot be reached, deliveries wait whole in the main queue. A partition that cannot be written
// gets a backlog of its own, so that it holds up no other. Order by key follows from one rule: a record
// goes to Kafka directly only if the main queue and its partition's backlog are empty.
package spool

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/schemas"
)

// Kafka is what the spool needs of a bridge.PartitionPublisher, which explains the methods.
type Kafka interface {
	Publish(ctx context.Context, batches []schemas.Batch) error
	PublishKeys(ctx context.Context, batches []schemas.Batch, include func(topic string, key []byte) bool) error
	Keys(batch schemas.Batch) iter.Seq2[string, []byte]
	Partitions(topic string) int
	PartitionOf(key []byte, partitions int) int
	Trouble(topic string, partition int) error
}

// Config is what a spool needs beside its store.
type Config struct {
	Kafka Kafka
	// After is how long a request waits for Kafka, and DrainTimeout how long the drain does before it goes on another way.
	After, DrainTimeout time.Duration
	// Split splits the first delivery and perhaps more, until their events take enough bytes. Their memory is charged until release.
	Split func(ctx context.Context, deliveries []schemas.Delivery, enough int64) (_ []schemas.Batch, release func(), _ error)
	Log   *zap.Logger
}

// Spool is bridge.Spool, which explains the methods.
type Spool struct {
	Config
	store *diskqueue.Store
	main  *drainer

	// running ends when the spool is closed.
	running context.Context
	stop    context.CancelFunc
	workers sync.WaitGroup
	Close   func() error

	mu     sync.Mutex
	topics map[string]*backlogs
}

// Start drains what the store holds, and takes it over.
func Start(store *diskqueue.Store, config Config) *Spool {
	s := &Spool{Config: config, store: store, topics: map[string]*backlogs{}}
	s.running, s.stop = context.WithCancel(context.Background())
	s.Close = sync.OnceValue(s.shutDown)
	s.reportOpening()
	s.adoptBacklogs() // first, or the main queue's records could pass one that is not known yet
	s.main = s.startDrainer(place{})
	s.workers.Go(s.watchDamaged)
	return s
}

// Publish returns nil once each record is in Kafka, or its delivery is synced to a queue that will take it there.
func (s *Spool) Publish(ctx context.Context, batches []schemas.Batch) error {
	if s.running.Err() != nil {
		return diskqueue.ErrClosed
	}
	s.awaitCatchUp(ctx, batches)
	// The main queue is looked at before the backlogs: a delivery enters those before it leaves that queue.
	if s.main.queue.Empty() && s.Kafka.Trouble("", wholeTopic) == nil {
		hasDisk := s.store.Health() == nil
		diverted := s.within(s.divert(batches, "", hasDisk)...)
		// Backlogs come first: requests that joined them a round trip late would keep them from ever catching up.
		if err := s.append(ctx, batches, diverted); err != nil {
			return err
		}
		if lacks, err := s.publishDirectly(ctx, batches, diverted, hasDisk); err == nil {
			return s.append(ctx, batches, lacks.and(diverted.not()))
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

func (s *Spool) append(ctx context.Context, batches []schemas.Batch, picks filter) error {
	return s.hold(batches, picks, "", func(backlog *drainer, entries []diskqueue.Entry) error {
		if err := backlog.queue.Append(ctx, entries); err != nil {
			return fmt.Errorf("records for %s are neither in Kafka nor on disk: %w", backlog.place.topic, because(err, backlog.trouble()))
		}
		return nil
	})
}

func (s *Spool) publishDirectly(ctx context.Context, batches []schemas.Batch, diverted filter, hasDisk bool) (filter, error) {
	// With no disk to fall back on, Kafka may as well have all the time there is.
	if hasDisk {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.After)
		defer cancel()
	}
	return s.publishExcept(ctx, batches, diverted)
}

// ordinary is what readiness speaks of.
var ordinary = schemas.Batch{Events: []schemas.EncodedEvent{{Field: "messages", Kind: schemas.KindMessage}}}

// Ready is nil while an ordinary webhook could go to Kafka or to disk.
func (s *Spool) Ready() error {
	diskErr := s.store.Health()
	if errors.Is(diskErr, diskqueue.ErrClosed) {
		return diskErr
	}
	if err := s.Kafka.Trouble("", wholeTopic); err != nil || !s.main.queue.Empty() {
		return because(diskErr, err)
	}
	for topic := range s.Kafka.Keys(ordinary) {
		if err := s.topicReady(topic); err != nil {
			return err
		}
	}
	return nil
}

// topicReady is nil if a partition can be written directly, or else if none lacks room.
func (s *Spool) topicReady(topic string) (unready error) {
	count, _ := s.countOf(topic, "")
	for partition := range count {
		at := place{topic, partition, count}
		trouble := s.troubleAt(at)
		if trouble == nil && !s.isHeld(at) {
			return nil
		}
		if unready == nil {
			unready = because(s.store.Queue(at.name()).Health(), trouble)
		}
	}
	return unready
}

// because is nil while the disk has room.
func because(diskErr, kafkaErr error) error {
	if diskErr == nil || kafkaErr == nil {
		return diskErr
	}
	return fmt.Errorf("%w, and %w", diskErr, kafkaErr)
}

// Drain waits until the spool is empty.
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
	if err := s.Kafka.Trouble("", wholeTopic); err != nil {
		return err
	}
	errs := []error{s.main.lastFailure()}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, topic := range s.topics {
		for _, d := range topic.drainers {
			errs = append(errs, d.lastFailure())
		}
	}
	return errors.Join(errs...)
}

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
