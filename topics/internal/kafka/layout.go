package kafka

import (
	"slices"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// The topics that are not a webhook field's own, named without the prefix.
const (
	Unknown    = "unknown"
	DeadLetter = "dead_letter"
	Raw        = "raw"
)

// Layout is topics.Layout, which explains its members.
type Layout struct {
	Prefix      string
	ExtraFields []string
	ArchiveRaw  bool
	Partitions  int32
	Replicas    int16
	Retention   time.Duration
}

// Topic names the topic of a field, or of [Unknown], [DeadLetter] or [Raw].
func (l Layout) Topic(field string) string { return l.Prefix + "." + field }

// EventFields lists what has a topic of events: every known and extra field, and [Unknown].
func (l Layout) EventFields() []string {
	names := slices.Clone(l.ExtraFields)
	for _, field := range schemas.Fields() {
		names = append(names, field.Name)
	}
	slices.Sort(names)
	return append(slices.Compact(names), Unknown)
}

// Topics lists every topic that the bridge writes.
func (l Layout) Topics() []string {
	names := append(l.EventFields(), DeadLetter)
	if l.ArchiveRaw {
		names = append(names, Raw)
	}
	for i, name := range names {
		names[i] = l.Topic(name)
	}
	return names
}

func (l Layout) partitionsOf(topic string) int32 {
	if slices.ContainsFunc(schemas.Fields(), func(f schemas.Field) bool { return f.AccountLevel && l.Topic(f.Name) == topic }) {
		return 1
	}
	return l.Partitions
}
