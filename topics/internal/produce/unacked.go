package produce

import (
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// UnackedError says which records of a call Kafka has not acknowledged, and why. It has all the others.
type UnackedError struct {
	kafka.TopicsError
	// counts has the number of partitions of each of those topics, and 0 if it is unusable.
	counts     map[string]int
	partitions map[kafka.TopicPartition]bool
}

// with may be called on nil.
func (e *UnackedError) with(w *write, count int) *UnackedError {
	if e == nil {
		e = &UnackedError{kafka.TopicsError{}, map[string]int{}, map[kafka.TopicPartition]bool{}}
	}
	if topic := w.writer.name; e.TopicsError[topic] == nil {
		e.TopicsError[topic], e.counts[topic] = w.err, count
	}
	if w.partition != nil {
		e.partitions[w.partition.at] = true
	}
	return e
}

// Lacks reports whether the records with this topic and key may be unacknowledged.
func (e *UnackedError) Lacks(topic string, key []byte) bool {
	count, isNamed := e.counts[topic]
	return isNamed && (count == 0 || e.partitions[kafka.TopicPartition{Topic: topic, Partition: int32(kafka.PartitionOf(key, count))}])
}
