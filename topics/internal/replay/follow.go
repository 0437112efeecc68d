package replay

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// surveyInterval is how often Follow looks for new partitions. That also shows whether Kafka is still there, which a quiet consumer does not.
const surveyInterval = 2 * time.Second

// Follow is [Reader.Records] for what is written after the reader's end, whatever its time, until ctx ends or Kafka fails.
// It takes in the range's topics and partitions as they come to exist.
func (r *Reader) Follow(ctx context.Context, each func(context.Context, Record) error, commit func(context.Context) error) error {
	consumer, err := r.Cluster.NewClient(kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.FetchMaxBytes(fetchBudget),
		kgo.FetchMaxWait(time.Second), kgo.MetadataMinAge(kafka.RetryPause))
	if err != nil {
		return err
	}
	defer consumer.Close()

	followed := map[kafka.TopicPartition]bool{}
	follow := func(p kafka.TopicPartition, from kgo.Offset) {
		if !followed[p] {
			followed[p] = true
			consumer.AddConsumePartitions(map[string]map[int32]kgo.Offset{p.Topic: {p.Partition: from}})
		}
	}
	for _, c := range r.cursors {
		follow(c.TopicPartition, kgo.NewOffset().At(c.end))
	}
	for {
		if err := r.pollAWhile(ctx, consumer, each, commit); err != nil {
			return err
		}
		details, err := r.Existing(ctx, r.wanted.Topics...)
		if err != nil {
			return err
		}
		for _, topic := range details {
			for partition := range topic.Partitions {
				follow(kafka.TopicPartition{Topic: topic.Topic, Partition: partition}, kgo.NewOffset().AtStart())
			}
		}
	}
}

func (r *Reader) pollAWhile(ctx context.Context, consumer *kgo.Client, each func(context.Context, Record) error, commit func(context.Context) error) error {
	while, cancel := context.WithTimeout(ctx, surveyInterval)
	defer cancel()
	for while.Err() == nil {
		fetches := consumer.PollFetches(while)
		for record := range fetches.RecordsAll() {
			if err := each(ctx, recordOf(record)); err != nil {
				return err
			}
		}
		if err := commit(ctx); err != nil {
			return err
		}
		for _, failure := range fetches.Errors() {
			if _, lost := errors.AsType[*kgo.ErrDataLoss](failure.Err); lost {
				r.warnf("%v", failure.Err)
			} else if !errors.Is(failure.Err, while.Err()) {
				return fmt.Errorf("read %s: %w", kafka.TopicPartition{Topic: failure.Topic, Partition: failure.Partition}, failure.Err)
			}
		}
	}
	return ctx.Err()
}
