package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
	"github.com/wabridge/wabridge/topics/internal/produce"
)

// headerReplayedFrom marks a copy with the position of the record that it was made from.
const headerReplayedFrom = "replayed_from"

// CopyTo writes the records that keep accepts to a topic, and counts those that Kafka acknowledged.
// A copy has the same key, headers and value, the header replayed_from, and the time of writing.
// A missing topic is made as the config's layout says, if it allows that.
func (r *Reader) CopyTo(ctx context.Context, config produce.Config, topic string, keep func(Record) bool) (int, error) {
	target, err := r.prepareTarget(ctx, config, topic)
	if err != nil {
		return 0, err
	}
	if target.Configs.IsCompacted() {
		r.warnf("%s is compacted, so Kafka will keep only the last event of each number; set its cleanup.policy to delete", topic)
	}
	limits := target.Limits(config.MaxRequestBytes)
	client, err := produce.NewClient(config, limits)
	if err != nil {
		return 0, err
	}
	c := &copier{client: client, topic: topic, limit: limits.Batch, isLimitKnown: target.Configs.Int("max.message.bytes") > 0, retryTimeout: r.RetryTimeout}
	err = r.Records(ctx, func(_ context.Context, record Record) error {
		if !keep(record) {
			return nil
		}
		return c.send(record)
	}, c.await)
	client.Close()
	copied, _ := c.outcome()
	return copied, err
}

func (r *Reader) prepareTarget(ctx context.Context, config produce.Config, topic string) (kafka.Topic, error) {
	metadata, err := r.Describe(ctx, topic)
	if err != nil {
		return kafka.Topic{}, err
	}
	if len(metadata.Missing()) > 0 {
		if !config.CreateTopics {
			return kafka.Topic{}, fmt.Errorf("%w, and creating topics is turned off", metadata.Errors())
		}
		creator := kafka.Creator{Cluster: r.Cluster, Layout: config.Layout, Client: r.Client}
		var created []string
		if created, metadata = creator.CreateAll(ctx, metadata); len(created) > 0 {
			r.warnf("there was no topic %s, so it has been created", topic)
		}
	}
	return r.WithConfigs(ctx, topic, metadata[topic]), metadata.Errors().OrNil()
}

// copier writes copies without waiting for each.
type copier struct {
	client       *kgo.Client
	topic        string
	limit        int
	isLimitKnown bool
	retryTimeout time.Duration

	mu     sync.Mutex
	copied int
	err    error
}

func (c *copier) outcome() (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.copied, c.err
}

func (c *copier) send(source Record) error {
	headers := slices.DeleteFunc(slices.Clone(source.headers), func(h kgo.RecordHeader) bool { return h.Key == headerReplayedFrom })
	record := &kgo.Record{Topic: c.topic, Key: source.Key, Value: source.Value, Headers: headers}

	// The client refuses it too, but says so only after later records are on their way and have overtaken it.
	if kafka.RecordSize(record) > c.limit {
		return c.failure(source.Position, kerr.MessageTooLarge)
	}
	position := source.Position
	record.Headers = append(record.Headers, kafka.TextHeader(headerReplayedFrom, position))
	c.client.Produce(context.Background(), record, func(_ *kgo.Record, err error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if err == nil {
			c.copied++
		} else if c.err == nil {
			c.err = c.failure(position, err)
		}
	})
	_, err := c.outcome()
	return err
}

func (c *copier) failure(position string, err error) error {
	if errors.Is(err, kerr.MessageTooLarge) && !c.isLimitKnown {
		return fmt.Errorf("the copy of %s is too large for %s, whose max.message.bytes may not be read and is taken to be %d: "+
			"allow this user DescribeConfigs on it, and raise that limit if it is no higher", position, c.topic, kafka.DefaultBatchBytes)
	}
	if errors.Is(err, kerr.MessageTooLarge) {
		return fmt.Errorf("the copy of %s is too large for %s: raise that topic's max.message.bytes, and WABRIDGE_KAFKA_MAX_REQUEST_BYTES if it is set", position, c.topic)
	}
	if code, ok := errors.AsType[*kerr.Error](err); ok {
		err = kafka.Refusal(code, "")
	}
	return fmt.Errorf("write the copy of %s to %s: %w", position, c.topic, err)
}

// await returns nil once Kafka has acknowledged all that was sent.
func (c *copier) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, c.retryTimeout)
	defer cancel()
	if err := c.client.Flush(ctx); err != nil {
		return fmt.Errorf("kafka did not acknowledge the writes to %s within %s: %w", c.topic, c.retryTimeout, err)
	}
	_, err := c.outcome()
	return err
}
