package simulation

import (
	"fmt"
	"slices"
	"time"
)

// Kind is a way in which things go wrong.
type Kind string

// The faults of Kafka.
const (
	PartitionStall Kind = "partition lacks replicas"
	TopicStall     Kind = "topic lacks replicas"
	InvalidRecord  Kind = "invalid record"
	WriteDenied    Kind = "write denied"
	Compacted      Kind = "topic compacted"
	RequestCap     Kind = "request size capped"
	SlowAnswers    Kind = "slow answers"
	LeaderMove     Kind = "leaders move"
	LostAnswer     Kind = "lost answer"
	TopicDeleted   Kind = "topic deleted"
	Outage         Kind = "outage"
	Freeze         Kind = "cluster frozen"
)

// The faults of the spool's disk.
const (
	ReadError  Kind = "read error"
	FullVolume Kind = "full volume"
	SlowSync   Kind = "slow fsync"
)

// The ways in which the bridge stops before it is started again.
const (
	Restart  Kind = "graceful restart"
	Kill     Kind = "kill"
	PowerCut Kind = "power cut"
)

var (
	kafkaKinds = []Kind{
		PartitionStall, TopicStall, InvalidRecord, WriteDenied, Compacted, RequestCap,
		SlowAnswers, LeaderMove, LostAnswer, TopicDeleted, Outage, Freeze,
	}
	diskKinds = []Kind{ReadError, FullVolume, SlowSync}
	stopKinds = []Kind{Restart, Kill, PowerCut}
	// waitingKinds strike the next body, write or read after their time, and not at all if none comes.
	waitingKinds = []Kind{InvalidRecord, LostAnswer, ReadError}
	instantKinds = append([]Kind{LeaderMove, TopicDeleted}, waitingKinds...)
)

// Kinds lists every kind of fault.
func Kinds() []Kind { return slices.Concat(kafkaKinds, diskKinds, stopKinds) }

// Fault is one thing going wrong for a while. For a fault that stops the bridge, that is how long it stays down.
type Fault struct {
	Kind Kind
	Span
	// Field names the topic, for the kinds that strike one.
	Field string
	// Partition counts only for [PartitionStall] and [InvalidRecord].
	Partition int32
}

// Span is a stretch of virtual time, measured from the start of a run.
type Span struct{ From, Until time.Duration }

func (s Span) contains(t time.Duration) bool { return s.From <= t && t < s.Until }

func (s Span) overlaps(other Span) bool { return s.From <= other.Until && other.From <= s.Until }

// partition is one partition of a field's topic.
type partition struct {
	field string
	index int32
}

func (p partition) String() string { return fmt.Sprintf("%s/%d", p.field, p.index) }

// blocks reports whether the fault keeps the bridge from writing to p.
func (f Fault) blocks(p partition) bool {
	switch f.Kind {
	case PartitionStall, InvalidRecord:
		return p == partition{f.Field, f.Partition}
	case TopicStall, WriteDenied, Compacted, TopicDeleted:
		return p.field == f.Field
	case Outage, Freeze, Restart, Kill, PowerCut:
		return true
	default:
		return false
	}
}

func (f Fault) String() string {
	text := fmt.Sprintf("%8s to %8s  %s", seconds(f.From), seconds(f.Until), f.Kind)
	switch {
	case f.Kind == PartitionStall:
		return fmt.Sprintf("%s: %s", text, partition{f.Field, f.Partition})
	case f.Field != "":
		return text + ": " + f.Field
	}
	return text
}

func seconds(t time.Duration) string { return fmt.Sprintf("%.3fs", t.Seconds()) }

// clock tells the virtual time since a run began.
type clock struct{ start time.Time }

func (c clock) now() time.Duration { return time.Since(c.start) }

func (c clock) sleepUntil(t time.Duration) { time.Sleep(t - c.now()) }

// schedule tells the brokers and the disk which faults are in force.
type schedule struct {
	clock
	faults []Fault
}

// inForce finds a present fault of that kind. field is empty for the kinds that strike no topic.
func (s schedule) inForce(kind Kind, field string) (Fault, bool) {
	now := s.now()
	for _, f := range s.faults {
		if f.Kind == kind && f.Field == field && f.contains(now) {
			return f, true
		}
	}
	return Fault{}, false
}

func (s schedule) has(kind Kind, field string) bool {
	_, ok := s.inForce(kind, field)
	return ok
}

func (s schedule) stalls(p partition) bool {
	now := s.now()
	return slices.ContainsFunc(s.faults, func(f Fault) bool {
		return (f.Kind == PartitionStall || f.Kind == TopicStall) && f.contains(now) && f.blocks(p)
	})
}
