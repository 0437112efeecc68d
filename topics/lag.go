package topics

import (
	"context"

	"github.com/wabridge/wabridge/topics/internal/lag"
)

// Lag is how far a consumer group is behind in a topic.
type Lag struct {
	Topic, Group string
	// Records counts the stored offsets past the group's commits. A partition with no commit counts whole.
	Records int64
}

// Lags has an entry for each group that has committed in one of the topics, by topic and then by group.
// Kafka lists only the groups that this login may describe. If it fails for some, the others come with the error.
func Lags(ctx context.Context, cluster Cluster, topics []string) (lags []Lag, err error) {
	found, err := lag.Measure(ctx, cluster.internal(), topics)
	for _, l := range found {
		lags = append(lags, Lag(l))
	}
	return lags, err
}
