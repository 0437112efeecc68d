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
)

const (
	// createEvery spares a cluster that refuses to create a topic from being asked at every check.
	createEvery = 10 * time.Second
	// throttledAtMost is how long a command waits for a quota that lets no topic through. Some count over five minutes.
	throttledAtMost = 10 * time.Minute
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
	creator := Creator{Cluster: cluster, Layout: layout, Client: client}
	created, metadata = creator.CreateAll(ctx, metadata)
	return created, metadata.Errors().OrNil()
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

// Creator makes missing topics.
type Creator struct {
	Cluster Cluster
	Layout  Layout
	Client  *kgo.Client

	// refused has Kafka's last word on each topic that it did not make.
	refused map[string]error
	// retryAt is when those are asked for again, and throttledUntil when any may be.
	retryAt, throttledUntil time.Time
}

func (c *Creator) timeout() time.Duration { return max(15*time.Second, 2*c.Cluster.AskTimeout()) }

// CreateSome makes the missing topics that can be had now, and gives the metadata after that. A producer calls it again and again.
func (c *Creator) CreateSome(ctx context.Context, metadata Metadata) (created []string, _ Metadata) {
	missing := metadata.Missing()
	if len(missing) == 0 {
		return nil, metadata
	}
	isNew := func(topic string) bool { return c.refused[topic] == nil }
	if slices.ContainsFunc(missing, isNew) || time.Now().After(c.retryAt) {
		created = c.create(ctx, missing)
	}
	return created, c.await(ctx, metadata)
}

// CreateAll is CreateSome, but waits out the cluster's quota on new partitions.
func (c *Creator) CreateAll(ctx context.Context, metadata Metadata) (created []string, _ Metadata) {
	isSettled := func(topic string) bool { return !errors.Is(c.refused[topic], kerr.ThrottlingQuotaExceeded) }
	for due, progressedAt := metadata.Missing(), time.Now(); len(due) > 0 && time.Since(progressedAt) < throttledAtMost; {
		if made := c.create(ctx, due); len(made) > 0 {
			created, progressedAt = append(created, made...), time.Now()
		}
		if due = slices.DeleteFunc(due, isSettled); len(due) > 0 && !pause(ctx, max(time.Until(c.throttledUntil), RetryPause)) {
			break
		}
	}
	slices.Sort(created)
	return created, c.await(ctx, metadata)
}

// create asks for the needed topics in a request of their own, so that a cap or a quota is not spent on others.
func (c *Creator) create(ctx context.Context, topics []string) (created []string) {
	if c.refused == nil {
		c.refused = map[string]error{}
	}
	needed, others := c.Layout.byNeed(topics)
	created = append(c.request(ctx, needed), c.request(ctx, others)...)
	c.retryAt = time.Now().Add(createEvery)
	return created
}

// request counts a topic that another replica made first as neither created nor refused.
func (c *Creator) request(ctx context.Context, topics []string) (created []string) {
	if len(topics) == 0 {
		return nil
	}
	response, err := c.send(ctx, topics)
	if err != nil {
		for _, topic := range topics {
			c.refused[topic] = err
		}
		return nil
	}
	c.throttledUntil = time.Now().Add(time.Duration(response.ThrottleMillis) * time.Millisecond)
	for _, topic := range response.Topics {
		c.refused[topic.Topic] = CreationRefusal(topic)
		if topic.ErrorCode == 0 {
			created = append(created, topic.Topic)
		}
	}
	return created
}

func (c *Creator) send(ctx context.Context, topics []string) (*kmsg.CreateTopicsResponse, error) {
	if time.Now().Before(c.throttledUntil) {
		return nil, kerr.ThrottlingQuotaExceeded // the client would hold the request back for that long
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout())
	defer cancel()
	request := CreateRequest(c.Layout, topics)
	request.TimeoutMillis = int32(c.timeout().Milliseconds())
	return request.RequestWith(ctx, c.Client)
}

// FitThePlan is the remedy for a topic that a service's rules do not allow.
const FitThePlan = "if the service limits topics, set WABRIDGE_TOPIC_FIELDS; if it limits retention, partitions or replicas, " +
	"WABRIDGE_TOPIC_RETENTION=cluster, WABRIDGE_TOPIC_PARTITIONS or WABRIDGE_TOPIC_REPLICAS"

// IsAgainstThePlan reports whether a topic was refused for what [FitThePlan] mends.
func IsAgainstThePlan(err error) bool {
	return IsAny(err, kerr.PolicyViolation, kerr.InvalidConfig, kerr.InvalidPartitions)
}

// CreationRefusal says why a topic was not made, in the broker's words if it has any. It is nil for one that exists.
func CreationRefusal(answer kmsg.CreateTopicsResponseTopic) error {
	err := kerr.ErrorForCode(answer.ErrorCode)
	switch {
	case err == nil, errors.Is(err, kerr.TopicAlreadyExists):
		return nil
	case answer.ErrorMessage != nil:
		return fmt.Errorf("%w The broker says: %s", err, *answer.ErrorMessage)
	}
	return err
}

// CreateRequest asks for the topics as the layout wants them.
func CreateRequest(layout Layout, topics []string) *kmsg.CreateTopicsRequest {
	request := kmsg.NewPtrCreateTopicsRequest()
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
	for _, topic := range slices.Concat(layout.byNeed(topics)) {
		request.Topics = append(request.Topics, kmsg.CreateTopicsRequestTopic{
			Topic:             topic,
			NumPartitions:     cmp.Or(layout.partitionsOf(topic), -1),
			ReplicationFactor: cmp.Or(layout.Replicas, -1),
			Configs:           configs,
		})
	}
	return request
}

// await looks until the topics that were not refused show, since brokers learn of new ones a moment later.
func (c *Creator) await(ctx context.Context, metadata Metadata) Metadata {
	ctx, cancel := context.WithTimeout(ctx, c.timeout())
	defer cancel()
	topics := slices.Sorted(maps.Keys(metadata))
	isDue := func(topic string) bool { return c.refused[topic] == nil && isOnItsWay(metadata[topic].Err) }
	// One that is deleted meanwhile is not on its way: nobody has asked for it again.
	awaited := slices.DeleteFunc(slices.Clone(topics), func(topic string) bool { return !isDue(topic) })
	for wait := time.Duration(0); slices.ContainsFunc(awaited, isDue) && pause(ctx, wait); wait = 50 * time.Millisecond {
		if next, err := FetchMetadata(ctx, c.Client, topics); err == nil {
			metadata = next
		}
	}
	for _, topic := range metadata.Missing() {
		cause := c.refused[topic]
		if IsAgainstThePlan(cause) {
			cause = fmt.Errorf("%w (%s)", cause, FitThePlan)
		}
		if cause != nil {
			metadata[topic] = Topic{Err: fmt.Errorf("%w, and creating it failed: %w", ErrTopicMissing, cause)}
		}
	}
	return metadata
}

// isOnItsWay reports whether a topic that has just been created may show this error.
func isOnItsWay(err error) bool { return IsAny(err, ErrTopicMissing, kerr.LeaderNotAvailable) }
