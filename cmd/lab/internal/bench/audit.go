package bench

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/readback"
)

const topic = "whatsapp.messages"

// ledger holds, for each acknowledged request, which of its items have been seen in Kafka.
type ledger map[int64][]bool

func newLedger(answers []answer, items int) ledger {
	l := make(ledger, len(answers))
	for _, a := range answers {
		if a.outcome == acknowledged {
			l[a.serial] = make([]bool, items)
		}
	}
	return l
}

func (l ledger) see(record kafka.Message) {
	if serial, index, ok := identify(record.Value); ok && index < len(l[serial]) {
		l[serial][index] = true
	}
}

func (l ledger) balance() error {
	var events, missing int
	for _, items := range l {
		for _, seen := range items {
			events++
			if !seen {
				missing++
			}
		}
	}
	if missing > 0 {
		return fmt.Errorf("%d of %d acknowledged events are not in %s", missing, events, topic)
	}
	return nil
}

// audit checks that every acknowledged event arrived, and then empties the topic for the next turn.
func audit(ctx context.Context, broker string, answers []answer, items int) (recordBytes float64, err error) {
	l := newLedger(answers, items)
	if err := readback.Topics(ctx, broker, topic, l.see); err != nil {
		return 0, err
	}
	if err := l.balance(); err != nil {
		return 0, err
	}
	if len(l) > 0 {
		if recordBytes, err = sampleRecordBytes(ctx, broker); err != nil {
			return 0, err
		}
	}
	if err := emptyTopic(ctx, broker); err != nil {
		return 0, fmt.Errorf("emptying %s: %w", topic, err)
	}
	return recordBytes, nil
}

// scale weighs the batches that a client reads, as they are stored.
type scale struct{ bytes, records atomic.Int64 }

func (s *scale) OnFetchBatchRead(_ kgo.BrokerMetadata, _ string, _ int32, batch kgo.FetchBatchMetrics) {
	s.bytes.Add(int64(batch.CompressedBytes))
	s.records.Add(int64(batch.NumRecords))
}

// sampleRecordBytes gives the size of a record after compression, from the first megabyte of each partition.
func sampleRecordBytes(ctx context.Context, broker string) (float64, error) {
	var s scale
	client, err := kgo.NewClient(kgo.SeedBrokers(broker), kgo.ConsumeTopics(topic), kgo.WithHooks(&s))
	if err != nil {
		return 0, err
	}
	err = client.PollFetches(ctx).Err()
	client.Close()
	return float64(s.bytes.Load()) / float64(s.records.Load()), err
}

func emptyTopic(ctx context.Context, broker string) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(broker))
	if err != nil {
		return err
	}
	defer client.Close()
	admin := kadm.NewClient(client)
	ends, err := admin.ListEndOffsets(ctx, topic)
	if err != nil {
		return err
	}
	deleted, err := admin.DeleteRecords(ctx, ends.Offsets())
	if err != nil {
		return err
	}
	return deleted.Error()
}
