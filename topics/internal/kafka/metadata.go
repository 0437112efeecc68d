package kafka

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Metadata is what a broker said of some topics, by name.
type Metadata map[string]Topic

// Topic is what a broker said of a topic.
type Topic struct {
	// Err says why it has no partitions, as when it is missing or hidden.
	Err error
	ID  [16]byte
	// Operations has a bit for each that this login may do. It is not positive if the cluster does not say.
	Operations int32
	Partitions []Partition
	// Configs is nil until they have been described.
	Configs Configs
}

// Partition is what a broker said of a partition.
type Partition struct {
	// Leader is negative if there is none.
	Leader           int32
	Replicas, InSync int
}

// Configs are a topic's settings. They are empty if this login may not describe them.
type Configs map[string]string

// Int is 0 for a setting that is not known.
func (c Configs) Int(name string) int {
	n, _ := strconv.Atoi(c[name]) // one that is too large gives the largest
	return n
}

// IsCompacted reports whether Kafka keeps only the last record of each key.
func (c Configs) IsCompacted() bool { return strings.Contains(c["cleanup.policy"], "compact") }

// Denies reports whether the cluster says that this login may not do that.
func (t Topic) Denies(operation kmsg.ACLOperation) bool {
	return t.Operations > 0 && t.Operations&(1<<operation) == 0
}

// IsReadable reports whether it exists, and nothing is known against reading it.
func (t Topic) IsReadable() bool { return t.Err == nil && !t.Denies(kmsg.ACLOperationRead) }

// Continues reports whether t is the earlier topic still, rather than one made anew under its name.
func (t Topic) Continues(earlier Topic) bool {
	return t.ID == earlier.ID && len(t.Partitions) >= len(earlier.Partitions)
}

// Has reports whether the topic is among them.
func (m Metadata) Has(name string) bool {
	_, has := m[name]
	return has
}

// Errors says what is wrong with each topic that has an error.
func (m Metadata) Errors() TopicsError {
	errs := TopicsError{}
	for name, topic := range m {
		if topic.Err != nil {
			errs[name] = topic.Err
		}
	}
	return errs
}

// Missing lists the topics that do not exist.
func (m Metadata) Missing() []string {
	return m.Where(func(t Topic) bool { return errors.Is(t.Err, ErrTopicMissing) })
}

// Where lists the topics that match, in order.
func (m Metadata) Where(matches func(Topic) bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m)), func(name string) bool { return !matches(m[name]) })
}

// MetadataRequest asks for the topics, and for what this login may do with them.
func MetadataRequest(topics []string) *kmsg.MetadataRequest {
	request := kmsg.NewPtrMetadataRequest()
	request.IncludeTopicAuthorizedOperations = true
	request.Topics = []kmsg.MetadataRequestTopic{} // nil would ask for every topic
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	return request
}

// FetchMetadata asks a broker, never the client's cache.
func FetchMetadata(ctx context.Context, broker kmsg.Requestor, topics []string) (Metadata, error) {
	response, err := MetadataRequest(topics).RequestWith(ctx, broker)
	if err != nil {
		return nil, err
	}
	if len(response.Brokers) == 0 {
		return nil, errors.New("no broker is in service")
	}
	return MetadataOf(response, topics), nil
}

// MetadataOf has an entry for each of the topics that were asked for, and no other.
func MetadataOf(response *kmsg.MetadataResponse, topics []string) Metadata {
	metadata := Metadata{}
	for _, name := range topics {
		metadata[name] = Topic{Err: ErrTopicMissing}
	}
	for _, topic := range response.Topics {
		if topic.Topic != nil && slices.Contains(topics, *topic.Topic) {
			metadata[*topic.Topic] = topicOf(topic)
		}
	}
	return metadata
}

func topicOf(answer kmsg.MetadataResponseTopic) Topic {
	switch err := kerr.ErrorForCode(answer.ErrorCode); {
	case errors.Is(err, kerr.UnknownTopicOrPartition):
		return Topic{Err: ErrTopicMissing, Operations: answer.AuthorizedOperations} // permissions go by name
	case err != nil && !kerr.IsRetriable(err):
		return Topic{Err: err}
	case len(answer.Partitions) == 0:
		return Topic{Err: kerr.LeaderNotAvailable} // as just after its creation
	}
	topic := Topic{ID: answer.TopicID, Operations: answer.AuthorizedOperations, Partitions: make([]Partition, len(answer.Partitions))}
	slices.SortFunc(answer.Partitions, func(a, b kmsg.MetadataResponseTopicPartition) int { return int(a.Partition - b.Partition) })
	for i, partition := range answer.Partitions {
		topic.Partitions[i] = Partition{Leader: partition.Leader, Replicas: len(partition.Replicas), InSync: len(partition.ISR)}
	}
	return topic
}

// DescribeConfigs fills in the Configs of the topics that exist, as far as Kafka answers.
// It does not use kadm, which drops the whole answer if one topic is denied.
func (m Metadata) DescribeConfigs(ctx context.Context, client kmsg.Requestor) {
	request := kmsg.NewPtrDescribeConfigsRequest()
	for _, name := range m.Where(func(t Topic) bool { return t.Err == nil }) {
		request.Resources = append(request.Resources, kmsg.DescribeConfigsRequestResource{
			ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: name,
			ConfigNames: []string{"cleanup.policy", "max.message.bytes", "min.insync.replicas", "retention.bytes", "retention.ms", "unclean.leader.election.enable"},
		})
	}
	if len(request.Resources) == 0 {
		return
	}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return
	}
	for _, resource := range response.Resources {
		topic, wasAsked := m[resource.ResourceName]
		if !wasAsked || resource.ErrorCode != 0 && resource.ErrorCode != kerr.TopicAuthorizationFailed.Code {
			continue
		}
		topic.Configs = Configs{}
		for _, config := range resource.Configs {
			if config.Value != nil {
				topic.Configs[config.Name] = *config.Value
			}
		}
		m[resource.ResourceName] = topic
	}
}
