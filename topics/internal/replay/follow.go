package replay

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// surveyInterval is how often Follow looks for new partitions. That also shows whether Kafka is still there, which a quiet consumer does not.
const surveyInterval = 2 * time.Second

// Follow is [Reader.Records] for what is written after the reader's end, whatever its time, until ctx ends or Kafka fails.
// It takes in the range's topics and partitions as they come to exist, and reads a topic that is made again from its start.
func (r *Reader) Follow(ctx context.Context, each func(context.Context, Record) error, commit func(context.Context) error) error {
	f := &follower{Reader: r, each: each, commit: commit, topics: r.present, next: map[kafka.TopicPartition]int64{}}
	for _, c := range r.cursors {
		f.next[c.TopicPartition] = c.end
	}
	for {
		if err := f.followUntilChange(ctx); err != nil {
			return err
		}
	}
}

type follower struct {
	*Reader
	each   func(context.Context, Record) error
	commit func(context.Context) error
	topics kafka.Metadata
	// next is where to go on. A partition that has no entry is read from its start.
	next map[kafka.TopicPartition]int64
}

// followUntilChange has a consumer of its own, since one keeps a topic's ID for good.
func (f *follower) followUntilChange(ctx context.Context) error {
	consumer, err := f.Cluster.NewClient(kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.FetchMaxBytes(fetchBudget),
		kgo.FetchMaxWait(time.Second), kgo.MetadataMinAge(kafka.RetryPause))
	if err != nil {
		return err
	}
	defer consumer.Close()
	consumer.AddConsumePartitions(f.offsets())

	for hasChanged := false; !hasChanged; {
		if err := f.pollAWhile(ctx, consumer); err != nil {
			return err
		}
		if hasChanged, err = f.survey(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (f *follower) offsets() map[string]map[int32]kgo.Offset {
	offsets := map[string]map[int32]kgo.Offset{}
	for name, topic := range f.topics {
		offsets[name] = map[int32]kgo.Offset{}
		for i := range int32(len(topic.Partitions)) {
			offsets[name][i] = kgo.NewOffset().AtStart()
			if next, ok := f.next[kafka.TopicPartition{Topic: name, Partition: i}]; ok {
				offsets[name][i] = kgo.NewOffset().At(next)
			}
		}
	}
	return offsets
}

func (f *follower) survey(ctx context.Context) (hasChanged bool, _ error) {
	now, err := f.Existing(ctx, slices.Concat(f.wanted.Topics, slices.DeleteFunc(slices.Clone(f.wanted.Optional), f.lacks))...)
	if err != nil {
		return false, err
	}
	for name, before := range f.topics {
		if now.Has(name) && now[name].ID != before.ID {
			f.warnf("%s was deleted and made again; reading the new one from its start", name)
			maps.DeleteFunc(f.next, func(p kafka.TopicPartition, _ int64) bool { return p.Topic == name })
		} else if len(now[name].Partitions) < len(before.Partitions) {
			now[name] = before // it may be gone, or only this broker has not heard of it
		}
	}
	isSame := func(a, b kafka.Topic) bool { return a.ID == b.ID && len(a.Partitions) == len(b.Partitions) }
	hasChanged, f.topics = !maps.EqualFunc(now, f.topics, isSame), now
	return hasChanged, nil
}

func (f *follower) lacks(topic string) bool { return !f.topics.Has(topic) }

func (f *follower) pollAWhile(ctx context.Context, consumer *kgo.Client) error {
	while, cancel := context.WithTimeout(ctx, surveyInterval)
	defer cancel()
	for while.Err() == nil {
		fetches := consumer.PollFetches(while)
		for record := range fetches.RecordsAll() {
			if err := f.each(ctx, recordOf(record)); err != nil {
				return err
			}
			f.next[kafka.TopicPartition{Topic: record.Topic, Partition: record.Partition}] = record.Offset + 1
		}
		if err := f.commit(ctx); err != nil {
			return err
		}
		for _, failure := range fetches.Errors() {
			_, isLoss := errors.AsType[*kgo.ErrDataLoss](failure.Err)
			switch {
			case isLoss:
				f.warnf("%v", failure.Err)
			case !kafka.IsAny(failure.Err, while.Err(), kerr.UnknownTopicID, kerr.UnknownTopicOrPartition): // the survey sees to a topic that is gone
				return fmt.Errorf("read %s: %w", kafka.TopicPartition{Topic: failure.Topic, Partition: failure.Partition}, failure.Err)
			}
		}
	}
	return ctx.Err()
}
