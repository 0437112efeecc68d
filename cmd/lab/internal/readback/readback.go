// Package readback reads what reached Kafka, with a client other than the one that the bridge writes with.
package readback

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const partitionTimeout = 2 * time.Minute

// Topics visits every record of the topics whose names start with prefix, in order within each partition.
func Topics(ctx context.Context, broker, prefix string, visit func(kafka.Message)) error {
	partitions, err := listPartitions(ctx, broker)
	if err != nil {
		return err
	}
	for _, partition := range partitions {
		if !strings.HasPrefix(partition.Topic, prefix) {
			continue
		}
		r := reader{broker: broker, partition: partition, visit: visit}
		if err := r.readAll(ctx); err != nil {
			return fmt.Errorf("reading partition %d of %s: %w", partition.ID, partition.Topic, err)
		}
	}
	return nil
}

// listPartitions lists those of every topic if none is named.
func listPartitions(ctx context.Context, broker string, topics ...string) ([]kafka.Partition, error) {
	conn, err := kafka.DialContext(ctx, "tcp", broker)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(partitionTimeout))
	partitions, err := conn.ReadPartitions(topics...)
	if err != nil {
		return nil, fmt.Errorf("listing partitions: %w", err)
	}
	return partitions, nil
}

type reader struct {
	broker    string
	partition kafka.Partition
	visit     func(kafka.Message)
	next      int64
}

// readAll carries on where it left off if the leader moves.
func (r *reader) readAll(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, partitionTimeout)
	defer cancel()
	return rig.Until(ctx, func() error { return r.withLeader(ctx, (*reader).readToEnd) })
}

func (r *reader) withLeader(ctx context.Context, do func(*reader, *kafka.Conn) error) error {
	conn, err := kafka.DialLeader(ctx, "tcp", r.broker, r.partition.Topic, r.partition.ID)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	return do(r, conn)
}

func (r *reader) readToEnd(leader *kafka.Conn) error {
	first, end, err := leader.ReadOffsets()
	if err != nil {
		return err
	}
	for r.next = max(r.next, first); r.next < end; {
		batch, err := r.fetch(leader, time.Second)
		if err != nil {
			return err
		}
		if err := r.readBatch(batch); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) fetch(leader *kafka.Conn, wait time.Duration) (*kafka.Batch, error) {
	if _, err := leader.Seek(r.next, kafka.SeekAbsolute|kafka.SeekDontCheck); err != nil {
		return nil, err
	}
	return leader.ReadBatchWith(kafka.ReadBatchConfig{MinBytes: 1, MaxBytes: 8 << 20, MaxWait: wait}), nil
}

func (r *reader) readBatch(batch *kafka.Batch) error {
	defer batch.Close()
	for {
		message, err := batch.ReadMessage()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		r.next = message.Offset + 1
		r.visit(message)
	}
}
