package topics

import (
	"context"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// The topics that are not a webhook field's own, named without the prefix.
const (
	Unknown    = kafka.Unknown
	DeadLetter = kafka.DeadLetter
	Raw        = kafka.Raw
)

// Layout says which topics there are, and how new ones are made.
type Layout struct {
	Prefix string
	// Fields get a topic of their own, as messages always does. If there are none, all of [schemas.Fields] do.
	Fields []string
	// ExtraFields get one too.
	ExtraFields []string
	ArchiveRaw  bool

	Partitions int32
	// Replicas is 0 for the cluster's default.
	Replicas int16
	// Retention is negative to keep records for ever, and 0 for the cluster's default.
	Retention time.Duration
}

// Topic names the topic of a field, or of [Unknown], [DeadLetter] or [Raw].
func (l Layout) Topic(field string) string { return kafka.Layout(l).Topic(field) }

// EventFields lists what has a topic of events: fields, and last [Unknown].
func (l Layout) EventFields() []string { return kafka.Layout(l).EventFields() }

// SharesUnknown reports whether a field's events go to the topic of [Unknown], for want of one of their own.
func (l Layout) SharesUnknown(field string) bool { return kafka.Layout(l).SharesUnknown(field) }

// Topics lists every topic that the bridge writes.
func (l Layout) Topics() []string { return kafka.Layout(l).Topics() }

// Missing lists the layout's topics that do not exist. It fails if it may not see one.
func Missing(ctx context.Context, cluster Cluster, layout Layout) ([]string, error) {
	return kafka.Missing(ctx, cluster.internal(), kafka.Layout(layout))
}

// Create makes the layout's missing topics and names them. It waits out throttling, and never alters one that exists.
func Create(ctx context.Context, cluster Cluster, layout Layout) (created []string, err error) {
	return kafka.Create(ctx, cluster.internal(), kafka.Layout(layout))
}
