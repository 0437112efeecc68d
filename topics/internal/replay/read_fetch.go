package replay

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// cursor is how far a partition has been read.
//
// It sends fetch requests of its own. A kgo consumer shows records but not its position, so it cannot
// tell a partition whose last offsets hold no record (compacted, aborted, markers) from a slow broker.
type cursor struct {
	kafka.TopicPartition
	oldest    int64 // the first offset that Kafka still had
	from, end int64
	fetched   int64 // the next offset to fetch
	settled   int64 // all before this is dealt with for good
	ahead     []*kgo.Record

	leader *leader // nil until looked up, and after a failure
}

// leader is where to send a fetch.
type leader struct {
	broker  int32
	topicID kadm.TopicID
}

func (c *cursor) startAt(offset int64) { c.from, c.fetched, c.settled = offset, offset, offset }

// position is the first offset not yet handed out.
func (c *cursor) position() int64 {
	if len(c.ahead) > 0 {
		return c.ahead[0].Offset
	}
	return min(c.fetched, c.end)
}

// fill leaves a record ahead of the cursor, unless it is at its end.
func (r *Reader) fill(ctx context.Context, c *cursor, maxBytes int32) error {
	for len(c.ahead) == 0 && c.fetched < c.end {
		records, next, err := r.fetch(ctx, c, c.fetched, maxBytes)
		if errors.Is(err, kerr.OffsetOutOfRange) {
			next, err = r.skipExpired(ctx, c)
		}
		if err != nil {
			return fmt.Errorf("read %s: %w", c.At(c.fetched), err)
		}
		for len(records) > 0 && records[len(records)-1].Offset >= c.end {
			records = records[:len(records)-1]
		}
		c.ahead, c.fetched = records, next
	}
	return nil
}

// skipExpired finds where to go on when retention has overtaken the cursor.
func (r *Reader) skipExpired(ctx context.Context, c *cursor) (int64, error) {
	starts, err := r.Offsets(ctx, r.Admin.ListStartOffsets, c.Topic)
	if err != nil {
		return 0, err
	}
	oldest := starts[c.TopicPartition]
	if oldest <= c.fetched {
		return 0, errors.New("the partition no longer reaches that offset: it was truncated, or its topic was made again")
	}
	if from, to := max(c.fetched, c.from), min(oldest, c.end); from < to {
		r.warnExpired(c.TopicPartition, from, to)
	}
	return oldest, nil
}

// fetch gives the records from an offset on, which may be none, and the offset after them, which is always further.
func (r *Reader) fetch(ctx context.Context, c *cursor, offset int64, maxBytes int32) (records []*kgo.Record, next int64, err error) {
	err = r.Retry(ctx, func(ctx context.Context) error {
		answer, err := r.askLeader(ctx, c, offset, maxBytes)
		if err != nil {
			c.leader = nil
			return err
		}
		var partition kgo.FetchPartition
		options := kgo.ProcessFetchPartitionOpts{Topic: c.Topic, Partition: c.Partition, Offset: offset, IsolationLevel: kgo.ReadCommitted()}
		partition, next = kgo.ProcessFetchPartition(options, answer, kgo.DefaultDecompressor(), nil)
		records = partition.Records
		switch {
		case next > offset:
			return nil // if a later batch is bad, the next fetch meets it first
		case partition.Err != nil:
			return partition.Err
		case answer.LastStableOffset >= c.end && r.WithConfigs(ctx, c.Topic, kafka.Topic{}).Configs.IsCompacted():
			next = c.end
			return nil
		}
		// Without compaction an empty answer is not the end: tiered storage gives one when it is slow.
		return errors.New("the broker sends none of the records that it should have")
	})
	return records, next, err
}

func (r *Reader) askLeader(ctx context.Context, c *cursor, offset int64, maxBytes int32) (*kmsg.FetchResponseTopicPartition, error) {
	if c.leader == nil {
		details, err := r.Admin.ListTopicsWithInternal(ctx, c.Topic)
		if err != nil {
			return nil, err
		}
		partition, found := details[c.Topic].Partitions[c.Partition]
		if !found {
			return nil, kerr.UnknownTopicOrPartition
		}
		if partition.Leader < 0 {
			return nil, kerr.LeaderNotAvailable
		}
		c.leader = &leader{broker: partition.Leader, topicID: details[c.Topic].ID}
	}

	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition, partition.FetchOffset, partition.PartitionMaxBytes = c.Partition, offset, maxBytes
	topic := kmsg.NewFetchRequestTopic()
	topic.Topic, topic.TopicID, topic.Partitions = c.Topic, c.leader.topicID, []kmsg.FetchRequestTopicPartition{partition}
	request := kmsg.NewPtrFetchRequest()
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = 500, 1, maxBytes
	request.IsolationLevel = 1 // read committed
	request.Topics = []kmsg.FetchRequestTopic{topic}

	response, err := request.RequestWith(ctx, r.Client.Broker(int(c.leader.broker)))
	if err != nil {
		return nil, err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return nil, errors.New("the broker is throttling reads")
	}
	answer := &response.Topics[0].Partitions[0]
	return answer, kerr.ErrorForCode(answer.ErrorCode)
}
