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

// Messages is the field that always has a topic of its own.
const Messages = "messages"

// Layout is topics.Layout, which explains its members and methods.
type Layout struct {
	Prefix      string
	Fields      []string
	ExtraFields []string
	ArchiveRaw  bool
	Partitions  int32
	Replicas    int16
	Retention   time.Duration
}

// Topic names the topic of a field, or of [Unknown], [DeadLetter] or [Raw].
func (l Layout) Topic(field string) string { return l.Prefix + "." + field }

// EventFields lists what has a topic of events, with [Unknown] last.
func (l Layout) EventFields() []string {
	names := slices.Concat(l.Fields, l.ExtraFields, []string{Messages})
	if len(l.Fields) == 0 {
		for _, field := range schemas.Fields() {
			names = append(names, field.Name)
		}
	}
	slices.Sort(names)
	return append(slices.Compact(names), Unknown)
}

// SharesUnknown reports whether a field's events go to the unknown topic, for want of one of their own.
func (l Layout) SharesUnknown(field string) bool {
	return field != DeadLetter && field != Raw && !slices.Contains(l.EventFields(), field)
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

// byNeed parts topics into those that no choice of fields can do without, the most needed first, and the others.
func (l Layout) byNeed(topics []string) (needed, others []string) {
	others = slices.Clone(topics)
	for _, field := range []string{Messages, DeadLetter, Unknown, Raw} {
		if i := slices.Index(others, l.Topic(field)); i >= 0 {
			needed, others = append(needed, l.Topic(field)), slices.Delete(others, i, i+1)
		}
	}
	return needed, others
}

func (l Layout) partitionsOf(topic string) int32 {
	if slices.ContainsFunc(schemas.Fields(), func(f schemas.Field) bool { return f.AccountLevel && l.Topic(f.Name) == topic }) {
		return 1
	}
	return l.Partitions
}
