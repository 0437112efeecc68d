package readback

import (
	"context"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// tryTimeout keeps a leader that hangs from using up the time in which its successor would answer.
const tryTimeout = 10 * time.Second

// Tail reads what is added to some topics while they are being written.
type Tail struct{ readers []*reader }

// StartTail starts at the present end of each partition. It asks only the given broker who the leaders are.
func StartTail(ctx context.Context, broker string, topics []string, visit func(kafka.Message)) (*Tail, error) {
	partitions, err := listPartitions(ctx, broker, topics...)
	if err != nil {
		return nil, err
	}
	t := &Tail{}
	for _, partition := range partitions {
		t.readers = append(t.readers, &reader{broker: broker, partition: partition, visit: visit})
	}
	return t, t.each(ctx, func(r *reader, leader *kafka.Conn) (err error) {
		r.next, err = leader.ReadLastOffset()
		return err
	})
}

// CatchUp visits every new record that a consumer could have read when it was called.
func (t *Tail) CatchUp(ctx context.Context) error { return t.each(ctx, (*reader).readToHighWatermark) }

func (t *Tail) each(ctx context.Context, do func(*reader, *kafka.Conn) error) error {
	ctx, cancel := context.WithTimeout(ctx, partitionTimeout)
	defer cancel()
	for _, r := range t.readers {
		err := rig.Until(ctx, func() error {
			ctx, cancel := context.WithTimeout(ctx, tryTimeout)
			defer cancel()
			return r.withLeader(ctx, do)
		})
		if err != nil {
			return fmt.Errorf("following partition %d of %s: %w", r.partition.ID, r.partition.Topic, err)
		}
	}
	return nil
}

// readToHighWatermark takes the end from a fetch: a new leader with too few replicas in sync may refuse to list it.
func (r *reader) readToHighWatermark(leader *kafka.Conn) error {
	for end := int64(-1); end < 0 || r.next < end; {
		batch, err := r.fetch(leader, time.Millisecond)
		if err != nil {
			return err
		}
		// Reading an empty batch fails. It comes with an error already if a new leader's mark is behind the old one's.
		if mark := batch.HighWaterMark(); mark <= r.next && (batch.Err() == nil || mark > 0) {
			_ = batch.Close()
			return nil
		}
		if end < 0 {
			end = batch.HighWaterMark()
		}
		if err := r.readBatch(batch); err != nil {
			return err
		}
	}
	return nil
}
