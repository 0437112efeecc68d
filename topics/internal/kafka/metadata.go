package kafka

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"strconv"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// The size of a batch of records, before compression.
const (
	DefaultBatchBytes = 1_000_012
	MinBatchBytes     = 1 << 10
	maxLimit          = 32 << 20
)

// Metadata is what is known of the topics at one time. It is not changed once in use.
type Metadata struct {
	IDs      map[string][16]byte
	Unusable TopicErrors
	Limits   map[string]int
}

func (v Metadata) Limit(topic string) int { return cmp.Or(v.Limits[topic], DefaultBatchBytes) }

func (v Metadata) Equal(other Metadata) bool {
	sameText := func(a, b error) bool { return a.Error() == b.Error() }
	return maps.Equal(v.IDs, other.IDs) && maps.Equal(v.Limits, other.Limits) && maps.EqualFunc(v.Unusable, other.Unusable, sameText)
}

func (v Metadata) Missing() (topics []string) {
	for _, topic := range v.Unusable.RefusedTopics() {
		if errors.Is(v.Unusable[topic], ErrTopicMissing) {
			topics = append(topics, topic)
		}
	}
	return topics
}

// FetchMetadata asks a broker, never the client's cache.
func FetchMetadata(ctx context.Context, broker kmsg.Requestor, topics []string) (Metadata, error) {
	request := kmsg.NewPtrMetadataRequest()
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	response, err := request.RequestWith(ctx, broker)
	if err != nil {
		return Metadata{}, err
	}
	if len(response.Brokers) == 0 {
		return Metadata{}, errors.New("no broker is in service")
	}
	v := Metadata{IDs: map[string][16]byte{}, Unusable: TopicErrors{}}
	for _, topic := range response.Topics {
		switch err := kerr.ErrorForCode(topic.ErrorCode); {
		case topic.Topic == nil:
		case errors.Is(err, kerr.UnknownTopicOrPartition):
			v.Unusable[*topic.Topic] = ErrTopicMissing
		case IsTopicFault(err):
			v.Unusable[*topic.Topic] = err
		default:
			v.IDs[*topic.Topic] = topic.TopicID
		}
	}
	return v, nil
}

// DescribeLimits reads max.message.bytes. It leaves out the topics whose settings it may not see.
func DescribeLimits(ctx context.Context, client *kgo.Client, topics []string) (map[string]int, error) {
	described, err := kadm.NewClient(client).DescribeTopicConfigs(ctx, topics...)
	if err != nil {
		return nil, err
	}
	limits := map[string]int{}
	for _, topic := range described {
		for _, config := range topic.Configs {
			if config.Key != "max.message.bytes" {
				continue
			}
			if limit, err := strconv.Atoi(config.MaybeValue()); err == nil {
				limits[topic.Name] = min(max(limit, MinBatchBytes), maxLimit)
			}
		}
	}
	return limits, nil
}
