package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// defaultRetryTimeout outlasts the election of a leader and the restart of a broker.
	defaultRetryTimeout = 30 * time.Second
	// RetryPause is the time between two tries.
	RetryPause = 200 * time.Millisecond
)

// AdminClient asks Kafka things for a command that a person is waiting on: it rides out a short failure, and gives up on a long one.
type AdminClient struct {
	Cluster      Cluster
	Client       *kgo.Client
	Admin        *kadm.Client
	RetryTimeout time.Duration
}

// NewAdminClient connects, or says why it cannot.
func NewAdminClient(ctx context.Context, cluster Cluster) (*AdminClient, error) {
	client, err := cluster.connect(ctx, kgo.MetadataMinAge(RetryPause))
	if err != nil {
		return nil, err
	}
	return &AdminClient{Cluster: cluster, Client: client, Admin: kadm.NewClient(client), RetryTimeout: defaultRetryTimeout}, nil
}

// Retry repeats a request until it succeeds, Kafka refuses it for good, or RetryTimeout has passed.
func (q *AdminClient) Retry(ctx context.Context, request func(context.Context) error) error {
	patient, cancel := context.WithTimeout(ctx, q.RetryTimeout)
	defer cancel()
	var cause error
	for patient.Err() == nil {
		err := request(patient)
		if refusal, ok := errors.AsType[*kerr.Error](err); err == nil || ok && !refusal.Retriable {
			return err
		}
		if cause == nil || patient.Err() == nil {
			cause = err
		}
		select {
		case <-patient.Done():
		case <-time.After(RetryPause):
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("gave up after %s: %w", q.RetryTimeout, q.Cluster.Explain(cause))
}

// Existing describes those of the topics that exist.
func (q *AdminClient) Existing(ctx context.Context, topics ...string) (kadm.TopicDetails, error) {
	var details kadm.TopicDetails
	err := q.Retry(ctx, func(ctx context.Context) (err error) {
		details, err = q.Admin.ListTopicsWithInternal(ctx, topics...)
		if err != nil {
			return err
		}
		for name, topic := range details {
			if errors.Is(topic.Err, kerr.UnknownTopicOrPartition) {
				delete(details, name)
			} else if topic.Err != nil {
				return fmt.Errorf("%s: %w", name, topic.Err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("look up topics: %w", err)
	}
	return details, nil
}

// TopicPartition is a partition of a topic.
type TopicPartition struct {
	Topic     string
	Partition int32
}

func (p TopicPartition) String() string { return fmt.Sprintf("%s/%d", p.Topic, p.Partition) }

// ComparePartitions orders by topic, then by partition.
func ComparePartitions(a, b TopicPartition) int {
	return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
}

// At names a record.
func (p TopicPartition) At(offset int64) string { return fmt.Sprintf("%s/%d", p, offset) }

// OffsetLister is one of kadm's ways to list offsets.
type OffsetLister func(ctx context.Context, topics ...string) (kadm.ListedOffsets, error)

// Offsets lists one offset for each partition of topics that exist.
func (q *AdminClient) Offsets(ctx context.Context, list OffsetLister, topics ...string) (map[TopicPartition]int64, error) {
	offsets := map[TopicPartition]int64{}
	if len(topics) == 0 {
		return offsets, nil // to kadm, none means all
	}
	err := q.Retry(ctx, func(ctx context.Context) error {
		listed, err := list(ctx, topics...)
		if err != nil {
			return err
		}
		listed.Each(func(o kadm.ListedOffset) { offsets[TopicPartition{Topic: o.Topic, Partition: o.Partition}] = o.Offset })
		return listed.Error()
	})
	if err != nil {
		return nil, fmt.Errorf("list offsets: %w", err)
	}
	return offsets, nil
}

// FirstSince lists the first record stamped at or after a time, else the end. Later records may be stamped earlier.
func (q *AdminClient) FirstSince(since time.Time) OffsetLister {
	if since.UnixMilli() <= 0 {
		return q.Admin.ListStartOffsets // Kafka gives negative times other meanings
	}
	return func(ctx context.Context, topics ...string) (kadm.ListedOffsets, error) {
		return q.Admin.ListOffsetsAfterMilli(ctx, since.UnixMilli(), topics...)
	}
}

// TopicConfig gives a topic's setting, or "" if Kafka does not tell: that takes a permission which reading and writing do not.
func (q *AdminClient) TopicConfig(ctx context.Context, topic, name string) string {
	ctx, cancel := context.WithTimeout(ctx, q.RetryTimeout)
	defer cancel()
	described, _ := q.Admin.DescribeTopicConfigs(ctx, topic)
	for _, resource := range described {
		for _, config := range resource.Configs {
			if config.Key == name {
				return config.MaybeValue()
			}
		}
	}
	return ""
}
