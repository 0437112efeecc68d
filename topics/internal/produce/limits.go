package produce

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const describeEvery = time.Minute

// limits learns how large a batch each topic takes: from its settings, else by halving what the broker refused.
type limits struct {
	described   map[string]int
	describedAt time.Time
	halved      map[string]int
}

// update gives the limits for the next view. The current session is nil before the first.
func (l *limits) update(ctx context.Context, client *kgo.Client, next kafka.Metadata, current *producerClient) map[string]int {
	var refused []string
	if current != nil {
		refused = current.oversize.all()
	}
	if l.halved == nil {
		l.halved = map[string]int{}
	}
	for _, topic := range refused {
		l.halved[topic] = max(current.Limit(topic)/2, kafka.MinBatchBytes)
	}
	if current == nil || len(refused) > 0 || !maps.Equal(next.IDs, current.IDs) || time.Since(l.describedAt) > describeEvery {
		l.describe(ctx, client, slices.Collect(maps.Keys(next.IDs)))
	}
	all := map[string]int{}
	maps.Copy(all, l.described)
	maps.Copy(all, l.halved)
	return all
}

func (l *limits) describe(ctx context.Context, client *kgo.Client, topics []string) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	l.describedAt = time.Now()
	described, err := kafka.DescribeLimits(ctx, client, topics)
	if err != nil {
		return // what was known still holds, and a refusal corrects it
	}
	for topic, limit := range described {
		if limit != l.described[topic] {
			delete(l.halved, topic)
		}
	}
	l.described = described
}
