package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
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
	return &AdminClient{Cluster: cluster, Client: client, Admin: kadm.NewClient(client), RetryTimeout: max(defaultRetryTimeout, 3*cluster.StepTimeout())}, nil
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
		pause(patient, RetryPause)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("gave up after %s: %w", q.RetryTimeout, q.Cluster.Explain(cause))
}

// pause reports whether ctx has outlasted it.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// Describe waits for topics that have no leader yet. Those that are missing or hidden have their errors.
func (q *AdminClient) Describe(ctx context.Context, topics ...string) (metadata Metadata, err error) {
	err = q.Retry(ctx, func(ctx context.Context) (err error) {
		if metadata, err = FetchMetadata(ctx, q.Client, topics); err != nil {
			return err
		}
		if young := metadata.Where(func(t Topic) bool { return errors.Is(t.Err, kerr.LeaderNotAvailable) }); len(young) > 0 {
			return fmt.Errorf("%s: %w", young[0], kerr.LeaderNotAvailable)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("look up topics: %w", err)
	}
	return metadata, nil
}

// Existing describes those of the topics that exist. It fails if it may not see one.
func (q *AdminClient) Existing(ctx context.Context, topics ...string) (Metadata, error) {
	metadata, err := q.Describe(ctx, topics...)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(metadata, func(_ string, t Topic) bool { return errors.Is(t.Err, ErrTopicMissing) })
	unseen := metadata.Where(func(t Topic) bool { return t.Err != nil })
	if len(unseen) == 0 {
		return metadata, nil
	}
	err = metadata[unseen[0]].Err
	if errors.Is(err, kerr.TopicAuthorizationFailed) {
		err = fmt.Errorf("%w Allow this user to Read there, or name only the fields that it may read", err)
	}
	return nil, fmt.Errorf("look up %s: %w", Some(unseen), err)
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

// WithConfigs adds a topic's configs, unless Kafka does not tell: that takes a permission which reading and writing do not.
func (q *AdminClient) WithConfigs(ctx context.Context, name string, topic Topic) Topic {
	ctx, cancel := context.WithTimeout(ctx, q.RetryTimeout)
	defer cancel()
	metadata := Metadata{name: topic}
	metadata.DescribeConfigs(ctx, q.Client)
	return metadata[name]
}
