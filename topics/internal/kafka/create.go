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
	client, v, err := survey(ctx, cluster, layout)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	missing := v.Missing()
	for _, topic := range missing {
		delete(v.Unusable, topic)
	}
	if len(v.Unusable) > 0 {
		return missing, v.Unusable
	}
	return missing, nil
}

// Create makes the layout's missing topics and names them. It never alters one that exists.
func Create(ctx context.Context, cluster Cluster, layout Layout) (created []string, err error) {
	client, v, err := survey(ctx, cluster, layout)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	created, refused := CreateTopics(ctx, client, layout, v.Missing())
	v = AwaitTopics(ctx, client, v, refused)
	if len(v.Unusable) > 0 {
		return created, v.Unusable
	}
	return created, nil
}

func survey(ctx context.Context, cluster Cluster, layout Layout) (*kgo.Client, Metadata, error) {
	client, err := cluster.connect(ctx)
	if err != nil {
		return nil, Metadata{}, err
	}
	v, err := FetchMetadata(ctx, client, layout.Topics())
	if err != nil {
		client.Close()
		return nil, Metadata{}, cluster.Explain(err)
	}
	return client, v, nil
}

// Creator makes missing topics for the monitor.
type Creator struct {
	Layout  Layout
	Log     *zap.Logger
	refused map[string]error
	retryAt time.Time
}

// complete gives the view after making what is missing from v.
func (c *Creator) Complete(ctx context.Context, client *kgo.Client, v Metadata) Metadata {
	missing := v.Missing()
	isNew := func(topic string) bool { return c.refused[topic] == nil }
	if len(missing) > 0 && (slices.ContainsFunc(missing, isNew) || time.Now().After(c.retryAt)) {
		var created []string
		created, c.refused = CreateTopics(ctx, client, c.Layout, missing)
		c.retryAt = time.Now().Add(createEvery)
		if len(created) > 0 {
			c.Log.Info("created topics", zap.Int("count", len(created)), zap.String("first", created[0]))
		}
	}
	return AwaitTopics(ctx, client, v, c.refused)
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
func AwaitTopics(ctx context.Context, client *kgo.Client, v Metadata, refused map[string]error) Metadata {
	ctx, cancel := context.WithTimeout(ctx, createTimeout)
	defer cancel()
	topics := slices.AppendSeq(v.Unusable.RefusedTopics(), maps.Keys(v.IDs))
	isDue := func(topic string) bool { return refused[topic] == nil }
	for pause := time.Duration(0); ctx.Err() == nil && slices.ContainsFunc(v.Missing(), isDue); pause = 50 * time.Millisecond {
		select {
		case <-time.After(pause):
			if next, err := FetchMetadata(ctx, client, topics); err == nil {
				v = next
			}
		case <-ctx.Done():
		}
	}
	for _, topic := range v.Missing() {
		if cause := refused[topic]; cause != nil {
			v.Unusable[topic] = fmt.Errorf("%w, and creating it failed: %w", ErrTopicMissing, cause)
		}
	}
	return v
}
