package spool

import (
	"fmt"
	"strings"
)

// wholeTopic stands for every partition in a question to Kafka.
const wholeTopic = -1

// place is the keys of a topic that go to one of so many partitions. A backlog keeps the count that it
// began with, whatever Kafka's becomes. That is 1 if the topic was missing then. The zero place is the main queue's.
type place struct {
	topic         string
	partition, of int
}

// name is its backlog's folder. No topic's name holds an @.
func (p place) name() string {
	if p.of <= 1 {
		return p.topic
	}
	return fmt.Sprintf("%s@%dof%d", p.topic, p.partition, p.of)
}

func placeNamed(name string) place {
	topic, suffix, _ := strings.Cut(name, "@")
	p := place{topic: topic}
	if _, err := fmt.Sscanf(suffix, "%dof%d", &p.partition, &p.of); err != nil || p.name() != name {
		return place{topic: name, of: 1}
	}
	return p
}

// TopicOf gives the topic of a backlog's name.
func TopicOf(backlog string) string { return placeNamed(backlog).topic }

// filter picks records by their topic and key. If it is nil, it picks none.
type filter func(topic string, key []byte) bool

func (f filter) picks(topic string, key []byte) bool { return f != nil && f(topic, key) }

func (f filter) not() filter {
	return func(topic string, key []byte) bool { return !f.picks(topic, key) }
}

func (f filter) and(g filter) filter {
	if f == nil || g == nil {
		return nil
	}
	return func(topic string, key []byte) bool { return f(topic, key) && g(topic, key) }
}

func (f filter) or(g filter) filter {
	if f == nil && g == nil {
		return nil
	}
	return func(topic string, key []byte) bool { return f.picks(topic, key) || g.picks(topic, key) }
}

func (s *Spool) within(places ...place) filter {
	if len(places) == 0 {
		return nil
	}
	return func(topic string, key []byte) bool {
		for _, p := range places {
			if p.topic == topic && s.Kafka.PartitionOf(key, p.of) == p.partition {
				return true
			}
		}
		return false
	}
}

// troubleAt says why Kafka would not take the place's records now, or nil.
func (s *Spool) troubleAt(p place) error {
	if p.topic == "" || p.of != s.Kafka.Partitions(p.topic) {
		return s.Kafka.Trouble(p.topic, wholeTopic)
	}
	return s.Kafka.Trouble(p.topic, p.partition)
}
