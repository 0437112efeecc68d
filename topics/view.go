package topics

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

// view is what is known of the topics at one time. It is not changed once in use.
type view struct {
	ids      map[string][16]byte
	unusable refusalError
	limits   map[string]int
}

func (v view) limit(topic string) int { return cmp.Or(v.limits[topic], defaultLimit) }

func (v view) equal(other view) bool {
	sameText := func(a, b error) bool { return a.Error() == b.Error() }
	return maps.Equal(v.ids, other.ids) && maps.Equal(v.limits, other.limits) && maps.EqualFunc(v.unusable, other.unusable, sameText)
}

func (v view) missing() (topics []string) {
	for _, topic := range v.unusable.RefusedTopics() {
		if errors.Is(v.unusable[topic], errTopicMissing) {
			topics = append(topics, topic)
		}
	}
	return topics
}

// lookAt asks a broker, never the client's cache.
func lookAt(ctx context.Context, broker kmsg.Requestor, topics []string) (view, error) {
	request := kmsg.NewPtrMetadataRequest()
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	response, err := request.RequestWith(ctx, broker)
	if err != nil {
		return view{}, err
	}
	if len(response.Brokers) == 0 {
		return view{}, errors.New("no broker is in service")
	}
	v := view{ids: map[string][16]byte{}, unusable: refusalError{}}
	for _, topic := range response.Topics {
		switch err := kerr.ErrorForCode(topic.ErrorCode); {
		case topic.Topic == nil:
		case errors.Is(err, kerr.UnknownTopicOrPartition):
			v.unusable[*topic.Topic] = errTopicMissing
		case isTopicFault(err):
			v.unusable[*topic.Topic] = err
		default:
			v.ids[*topic.Topic] = topic.TopicID
		}
	}
	return v, nil
}

// describeLimits reads max.message.bytes. It leaves out the topics whose settings it may not see.
func describeLimits(ctx context.Context, client *kgo.Client, topics []string) (map[string]int, error) {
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
				limits[topic.Name] = min(max(limit, minLimit), maxLimit)
			}
		}
	}
	return limits, nil
}
