package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"
)

const (
	createTimeout = 15 * time.Second
	// createEvery spares a cluster that refuses to create a topic from being asked at every check.
	createEvery = 10 * time.Second
)

// Missing lists the layout's topics that do not exist. It fails if it may not see one.
func Missing(ctx context.Context, cluster Cluster, layout Layout) ([]string, error) {
	client, metadata, err := survey(ctx, cluster, layout)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	hidden := metadata.Errors()
	maps.DeleteFunc(hidden, func(_ string, err error) bool { return isOnItsWay(err) })
	return metadata.Missing(), hidden.OrNil()
}

// Create makes the layout's missing topics and names them. It never alters one that exists.
func Create(ctx context.Context, cluster Cluster, layout Layout) (created []string, err error) {
	client, metadata, err := survey(ctx, cluster, layout)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	created, refused := CreateTopics(ctx, client, layout, metadata.Missing())
	return created, AwaitTopics(ctx, client, metadata, refused).Errors().OrNil()
}

func survey(ctx context.Context, cluster Cluster, layout Layout) (*kgo.Client, Metadata, error) {
	client, err := cluster.connect(ctx)
	if err != nil {
		return nil, nil, err
	}
	metadata, err := FetchMetadata(ctx, client, layout.Topics())
	if err != nil {
		client.Close()
		return nil, nil, cluster.Explain(err)
	}
	return client, metadata, nil
}

// Creator makes missing topics again and again, as a producer needs.
type Creator struct {
	Layout  Layout
	Log     *zap.Logger
	refused map[string]error
	retryAt time.Time
}

// Complete gives the metadata after making the topics that it lacks.
func (c *Creator) Complete(ctx context.Context, client *kgo.Client, metadata Metadata) Metadata {
	missing := metadata.Missing()
	if len(missing) == 0 {
		return metadata
	}
	isNew := func(topic string) bool { return c.refused[topic] == nil }
	if slices.ContainsFunc(missing, isNew) || time.Now().After(c.retryAt) {
		var created []string
		created, c.refused = CreateTopics(ctx, client, c.Layout, missing)
		c.retryAt = time.Now().Add(createEvery)
		if len(created) > 0 {
			c.Log.Info("created topics", zap.Int("count", len(created)), zap.String("first", created[0]))
		}
	}
	return AwaitTopics(ctx, client, metadata, c.refused)
}

// CreateTopics counts a topic that another replica made first as neither created nor refused.
func CreateTopics(ctx context.Context, client *kgo.Client, layout Layout, topics []string) (created []string, refused map[string]error) {
	refused = map[string]error{}
	if len(topics) == 0 {
		return nil, refused
	}
	ctx, cancel := context.WithTimeout(ctx, createTimeout)
	defer cancel()
	response, err := CreateRequest(layout, topics).RequestWith(ctx, client)
	if err != nil {
		for _, topic := range topics {
			refused[topic] = err
		}
		return nil, refused
	}
	for _, topic := range response.Topics {
		switch err := kerr.TypedErrorForCode(topic.ErrorCode); {
		case err == nil:
			created = append(created, topic.Topic)
		case errors.Is(err, kerr.TopicAlreadyExists):
		case topic.ErrorMessage != nil:
			refused[topic.Topic] = fmt.Errorf("%s: %s", err.Message, *topic.ErrorMessage)
		default:
			refused[topic.Topic] = err
		}
	}
	slices.Sort(created)
	return created, refused
}

// CreateRequest asks for the topics as the layout wants them.
func CreateRequest(layout Layout, topics []string) *kmsg.CreateTopicsRequest {
	request := kmsg.NewPtrCreateTopicsRequest()
	request.TimeoutMillis = int32(createTimeout.Milliseconds())
	var configs []kmsg.CreateTopicsRequestTopicConfig
	if layout.Retention != 0 {
		retention := strconv.FormatInt(max(layout.Retention.Milliseconds(), 1), 10)
		if layout.Retention < 0 {
			retention = "-1"
		}
		configs = append(configs, kmsg.CreateTopicsRequestTopicConfig{Name: "retention.ms", Value: &retention})
	}
	// A cluster whose default is to compact would keep one event for each number.
	configs = append(configs, kmsg.CreateTopicsRequestTopicConfig{Name: "cleanup.policy", Value: new("delete")})
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.CreateTopicsRequestTopic{
			Topic:             topic,
			NumPartitions:     cmp.Or(layout.partitionsOf(topic), -1),
			ReplicationFactor: cmp.Or(layout.Replicas, -1),
			Configs:           configs,
		})
	}
	return request
}

// AwaitTopics looks until the topics that were not refused show, since brokers learn of new ones a moment later.
func AwaitTopics(ctx context.Context, client *kgo.Client, metadata Metadata, refused map[string]error) Metadata {
	ctx, cancel := context.WithTimeout(ctx, createTimeout)
	defer cancel()
	topics := slices.Sorted(maps.Keys(metadata))
	isDue := func(topic string) bool { return refused[topic] == nil && isOnItsWay(metadata[topic].Err) }
	// One that is deleted meanwhile is not on its way: nobody has asked for it again.
	awaited := slices.DeleteFunc(slices.Clone(topics), func(topic string) bool { return !isDue(topic) })
	for pause := time.Duration(0); ctx.Err() == nil && slices.ContainsFunc(awaited, isDue); pause = 50 * time.Millisecond {
		select {
		case <-time.After(pause):
			if next, err := FetchMetadata(ctx, client, topics); err == nil {
				metadata = next
			}
		case <-ctx.Done():
		}
	}
	for _, topic := range metadata.Missing() {
		if cause := refused[topic]; cause != nil {
			metadata[topic] = Topic{Err: fmt.Errorf("%w, and creating it failed: %w", ErrTopicMissing, cause)}
		}
	}
	return metadata
}

// isOnItsWay reports whether a topic that has just been created may show this error.
func isOnItsWay(err error) bool { return IsAny(err, ErrTopicMissing, kerr.LeaderNotAvailable) }
