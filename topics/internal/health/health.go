// Package health says whether the cluster, a topic or a partition can be written, and why not.
//
// It does no I/O and reads no clock: it is told what was observed, and when. Readiness, the spool,
// the metrics, the log and doctor all ask it, so they cannot disagree.
package health

import (
	"errors"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// stallAfter lets a leader's move pass without counting as trouble.
	stallAfter = time.Second
	// memory is how long an observation counts unless it is made again. Without it, a trouble
	// that cuts off the traffic could never be seen to end.
	memory = 10 * time.Second
)

// Rules are the operator's choices.
type Rules struct {
	// Essential are the topics that an ordinary webhook writes.
	Essential    []string
	AllowCompact bool
}

// State is all that has been observed. It is safe for concurrent use.
type State struct {
	rules Rules

	mu      sync.Mutex
	cluster error
	topics  map[string]*topic
}

type topic struct {
	kafka.Topic
	// unusable is what the metadata and configs have against it.
	unusable  error
	minInSync int
	// refusal is one that any partition would give.
	refusal observation
	// symptom may explain a write that gets no answer.
	symptom    observation
	partitions []partition
}

type partition struct {
	// sent is when the write that is under way began, or zero.
	sent time.Time
	// delay is why that write is still under way: the broker's last error, or that a caller gave up on it.
	delay error
	// refusal ended the last write.
	refusal observation
	probe   observation
}

type observation struct {
	err error
	at  time.Time
}

func (o observation) asOf(now time.Time) error {
	if o.err == nil || now.Sub(o.at) > memory {
		return nil
	}
	return o.err
}

// New starts with a cluster that has not been reached.
func New(rules Rules) *State {
	return &State{rules: rules, cluster: errors.New("kafka has not been reached yet"), topics: map[string]*topic{}}
}

// Unreachable says that no broker answers.
func (s *State) Unreachable(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cluster = cause
}

// Described says that a broker answered with this. What was seen of a topic is forgotten if it is gone or made anew.
func (s *State) Described(metadata kafka.Metadata) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cluster = nil
	for name, described := range metadata {
		t := s.topics[name]
		unusable := s.rules.Against(described)
		if t == nil || unusable != nil || !described.Continues(t.Topic) {
			t = new(topic)
			s.topics[name] = t
		}
		t.Topic, t.unusable, t.minInSync = described, unusable, described.Configs.Int("min.insync.replicas")
		t.partitions = append(t.partitions, make([]partition, len(described.Partitions)-len(t.partitions))...)
	}
}

// Sent says that a partition was given records. It gets no more until they are acknowledged or have failed.
func (s *State) Sent(at kafka.TopicPartition, now time.Time) {
	s.observe(at, func(_ *topic, p *partition) { p.sent, p.delay = now, nil })
}

// Retrying says that the broker answered with an error, and that the records will be sent again.
func (s *State) Retrying(at kafka.TopicPartition, cause error) {
	s.observe(at, func(_ *topic, p *partition) { p.delay = cause })
}

// Overdue says that a caller has given up on the records that are under way.
func (s *State) Overdue(at kafka.TopicPartition) {
	s.observe(at, func(_ *topic, p *partition) {
		if p.delay == nil {
			p.delay = ErrNoAnswer
		}
	})
}

// Acknowledged says that all in-sync replicas have the records.
func (s *State) Acknowledged(at kafka.TopicPartition) {
	s.observe(at, func(t *topic, p *partition) {
		if p.delay != nil || p.refusal.err != nil {
			for i := range t.partitions {
				t.partitions[i].probe = observation{} // it told of the trouble that has ended
			}
		}
		t.refusal, *p = observation{}, partition{}
	})
}

// Failed says that the records will not be sent again. An error that a record may have caused counts against no partition.
func (s *State) Failed(at kafka.TopicPartition, cause error, now time.Time) {
	s.observe(at, func(t *topic, p *partition) {
		*p = partition{}
		switch {
		case IsTopicWide(cause):
			t.refusal = observation{cause, now}
		case !kafka.IsRecordFault(cause):
			p.refusal = observation{cause, now}
		}
	})
}

// IsTopicWide reports whether an error depends on neither the partition nor the record.
func IsTopicWide(err error) bool {
	return kafka.IsAny(err, kerr.TopicAuthorizationFailed, kerr.ClusterAuthorizationFailed, kerr.InvalidTimestamp,
		kerr.UnsupportedForMessageFormat, kerr.UnsupportedCompressionType, ErrRefusesAll)
}

// Probed says how a partition that has no traffic would answer a write: with that error, or nil.
func (s *State) Probed(at kafka.TopicPartition, cause error, now time.Time) {
	s.observe(at, func(_ *topic, p *partition) {
		// Where a probe meets the refusal too, it stands in for the writes that would renew or end it.
		if p.refusal.asOf(now) != nil && (cause != nil || p.probe.err != nil) {
			p.refusal = observation{cause, now}
		}
		p.probe = observation{cause, now}
	})
}

// Noticed says what happened on a connection that writes to the topic, such as throttling. It is no trouble by itself.
func (s *State) Noticed(name string, symptom error, now time.Time) {
	s.observe(kafka.TopicPartition{Topic: name}, func(t *topic, _ *partition) { t.symptom = observation{symptom, now} })
}

func (s *State) observe(at kafka.TopicPartition, apply func(*topic, *partition)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.topics[at.Topic]; t != nil && int(at.Partition) < len(t.partitions) {
		apply(t, &t.partitions[at.Partition])
	}
}
