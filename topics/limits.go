package topics

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

const describeEvery = time.Minute

// limits learns how large a batch each topic takes: from its settings, else by halving what the broker refused.
type limits struct {
	described   map[string]int
	describedAt time.Time
	halved      map[string]int
}

// update gives the limits for the next view. The current session is nil before the first.
func (l *limits) update(ctx context.Context, client *kgo.Client, next view, current *session) map[string]int {
	var refused []string
	if current != nil {
		refused = current.oversize.all()
	}
	if l.halved == nil {
		l.halved = map[string]int{}
	}
	for _, topic := range refused {
		l.halved[topic] = max(current.limit(topic)/2, minLimit)
	}
	if current == nil || len(refused) > 0 || !maps.Equal(next.ids, current.ids) || time.Since(l.describedAt) > describeEvery {
		l.describe(ctx, client, slices.Collect(maps.Keys(next.ids)))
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
	described, err := describeLimits(ctx, client, topics)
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
