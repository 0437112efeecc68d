package topics

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	// defaultPatience outlasts the election of a leader and the restart of a broker.
	defaultPatience = 30 * time.Second
	inquiryPause    = 200 * time.Millisecond
)

// inquirer asks Kafka things for a command that a person is waiting on: it rides out a short failure, and gives up on a long one.
type inquirer struct {
	cluster  Cluster
	client   *kgo.Client
	admin    *kadm.Client
	patience time.Duration
}

func newInquirer(ctx context.Context, cluster Cluster) (*inquirer, error) {
	client, err := cluster.connect(ctx, kgo.MetadataMinAge(inquiryPause))
	if err != nil {
		return nil, err
	}
	return &inquirer{cluster: cluster, client: client, admin: kadm.NewClient(client), patience: defaultPatience}, nil
}

// insist repeats a request until it succeeds, Kafka refuses it for good, or patience runs out.
func (q *inquirer) insist(ctx context.Context, request func(context.Context) error) error {
	patient, cancel := context.WithTimeout(ctx, q.patience)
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
		case <-time.After(inquiryPause):
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("gave up after %s: %w", q.patience, q.cluster.explain(cause))
}

// existing describes those of the topics that exist.
func (q *inquirer) existing(ctx context.Context, topics ...string) (kadm.TopicDetails, error) {
	var details kadm.TopicDetails
	err := q.insist(ctx, func(ctx context.Context) (err error) {
		details, err = q.admin.ListTopicsWithInternal(ctx, topics...)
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

// place is a partition of a topic.
type place struct {
	topic     string
	partition int32
}

func (p place) String() string { return fmt.Sprintf("%s/%d", p.topic, p.partition) }

// at names a record.
func (p place) at(offset int64) string { return fmt.Sprintf("%s/%d", p, offset) }

type offsetLister func(ctx context.Context, topics ...string) (kadm.ListedOffsets, error)

// offsets lists one offset for each partition of topics that exist.
func (q *inquirer) offsets(ctx context.Context, list offsetLister, topics ...string) (map[place]int64, error) {
	offsets := map[place]int64{}
	if len(topics) == 0 {
		return offsets, nil // to kadm, none means all
	}
	err := q.insist(ctx, func(ctx context.Context) error {
		listed, err := list(ctx, topics...)
		if err != nil {
			return err
		}
		listed.Each(func(o kadm.ListedOffset) { offsets[place{o.Topic, o.Partition}] = o.Offset })
		return listed.Error()
	})
	if err != nil {
		return nil, fmt.Errorf("list offsets: %w", err)
	}
	return offsets, nil
}

// firstSince lists the first record stamped at or after a time, else the end. Later records may be stamped earlier.
func (q *inquirer) firstSince(since time.Time) offsetLister {
	if since.UnixMilli() <= 0 {
		return q.admin.ListStartOffsets // Kafka gives negative times other meanings
	}
	return func(ctx context.Context, topics ...string) (kadm.ListedOffsets, error) {
		return q.admin.ListOffsetsAfterMilli(ctx, since.UnixMilli(), topics...)
	}
}

// setting gives a topic's setting, or "" if Kafka does not tell: that takes a permission which reading and writing do not.
func (q *inquirer) setting(ctx context.Context, topic, name string) string {
	ctx, cancel := context.WithTimeout(ctx, q.patience)
	defer cancel()
	described, _ := q.admin.DescribeTopicConfigs(ctx, topic)
	for _, resource := range described {
		for _, config := range resource.Configs {
			if config.Key == name {
				return config.MaybeValue()
			}
		}
	}
	return ""
}
