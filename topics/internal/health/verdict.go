package health

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// The troubles that are not a broker's error.
var (
	ErrCompacted = errors.New("the topic is compacted, so Kafka would keep only the last record of each key " +
		"(set its cleanup.policy to delete, or WABRIDGE_TOPIC_ALLOW_COMPACT=true)")
	ErrWriteDenied = kafka.Refusal(kerr.TopicAuthorizationFailed, "")
	ErrNoLeader    = errors.New("it has no leader (start the brokers that are down)")
	ErrFewInSync   = kafka.Refusal(kerr.NotEnoughReplicas, "")
	ErrNoAnswer    = errors.New("the broker has not answered a write")
	ErrRefusesAll  = errors.New("the topic refuses every record")
)

// Against says why a topic must not be written, whatever the broker would answer, or nil.
func (r Rules) Against(t kafka.Topic) error {
	isDenied := t.Denies(kmsg.ACLOperationWrite)
	isCompacted := !r.AllowCompact && t.Configs.IsCompacted()
	switch {
	case t.Err != nil && isDenied:
		return fmt.Errorf("%w, and %w", t.Err, ErrWriteDenied)
	case t.Err != nil:
		return t.Err
	case isDenied && isCompacted:
		return fmt.Errorf("%w, and %w", ErrWriteDenied, ErrCompacted)
	case isDenied:
		return ErrWriteDenied
	case isCompacted:
		return ErrCompacted
	}
	return nil
}

// Cluster says why no broker can be reached, or nil.
func (s *State) Cluster() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.cluster
}

// Topic says why no partition of the topic can be written, or nil.
func (s *State) Topic(name string, now time.Time) error {
	return s.ask(name, func(t *topic) error { return t.trouble(now) })
}

// Partition says why the partition cannot be written, or nil.
func (s *State) Partition(at kafka.TopicPartition, now time.Time) error {
	return s.ask(at.Topic, func(t *topic) error { return t.troubleOf(int(at.Partition), now) })
}

// Delay says what is known of why a write to the partition takes long, even before that counts as trouble. It may be nil.
func (s *State) Delay(at kafka.TopicPartition, now time.Time) error {
	return s.ask(at.Topic, func(t *topic) error {
		if err := t.troubleOf(int(at.Partition), now); err != nil || int(at.Partition) >= len(t.partitions) {
			return err
		}
		return t.explain(t.partitions[at.Partition].delay, now)
	})
}

func (s *State) ask(name string, question func(*topic) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.topics[name]; s.cluster == nil && t != nil {
		return question(t)
	}
	return s.cluster
}

// Report is every trouble at one time.
type Report struct {
	// Cluster, if not nil, makes the rest unknown.
	Cluster error
	// Troubles has each topic that cannot be written, wholly or in part.
	Troubles kafka.TopicsError
	// Topics counts those that cannot be written at all, and Partitions the troubled ones of the others.
	Topics, Partitions int
	// Ready says why an ordinary webhook could not be written, or is nil. It names every trouble, though few decide it.
	Ready error
}

// Report looks at everything.
func (s *State) Report(now time.Time) Report {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cluster != nil {
		return Report{Cluster: s.cluster, Ready: s.cluster}
	}
	report := Report{Troubles: kafka.TopicsError{}}
	for name, t := range s.topics {
		if err := t.trouble(now); err != nil {
			report.Troubles[name] = err
			report.Topics++
			if slices.Contains(s.rules.Essential, name) {
				report.Ready = report.Troubles
			}
		} else if troubled, err := t.troubledPartitions(now); err != nil {
			report.Troubles[name] = fmt.Errorf("partition %s: %w", strings.Join(troubled, ", "), err)
			report.Partitions += len(troubled)
		}
	}
	return report
}

// Untried gives a trouble that writes to the topic have met, if any, and the partitions where none is stalled.
// A probe of those tells whether the trouble is the whole topic's.
func (s *State) Untried(name string, now time.Time) (partitions []int32, trouble error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.topics[name]
	if s.cluster != nil || t == nil {
		return nil, nil
	}
	for i, p := range t.partitions {
		trouble = cmp.Or(trouble, p.trouble(now))
		if p.trouble(now) == nil || p.sent.IsZero() {
			partitions = append(partitions, int32(i))
		}
	}
	return partitions, trouble
}

func (t *topic) trouble(now time.Time) error {
	if t.unusable != nil {
		return t.unusable
	}
	if troubled, err := t.troubledPartitions(now); len(troubled) == len(t.partitions) {
		return err
	}
	return nil
}

// troubledPartitions gives their numbers, and the trouble of the first.
func (t *topic) troubledPartitions(now time.Time) (numbers []string, first error) {
	for i := range t.partitions {
		if err := t.troubleOf(i, now); err != nil {
			numbers, first = append(numbers, fmt.Sprint(i)), cmp.Or(first, err)
		}
	}
	return numbers, first
}

func (t *topic) troubleOf(index int, now time.Time) error {
	if err := cmp.Or(t.unusable, t.refusal.asOf(now)); err != nil || index >= len(t.partitions) {
		return err
	}
	p := &t.partitions[index]
	if err := p.trouble(now); err != nil {
		return t.explain(err, now)
	}
	if err := t.againstPartition(t.Partitions[index]); err != nil {
		return err
	}
	// A probe counts only while real writes fail too.
	if err := p.probe.asOf(now); err != nil && slices.ContainsFunc(t.partitions, func(p partition) bool { return p.trouble(now) != nil }) {
		return err
	}
	return nil
}

func (t *topic) againstPartition(p kafka.Partition) error {
	if p.Leader < 0 {
		return ErrNoLeader
	}
	// Newer brokers ask for no more in sync than there are replicas. An older one shows itself by refusing.
	isRefusing := func(p partition) bool { return errors.Is(p.delay, kerr.NotEnoughReplicas) }
	if p.InSync < t.minInSync && (p.InSync < p.Replicas || slices.ContainsFunc(t.partitions, isRefusing)) {
		return ErrFewInSync
	}
	return nil
}

func (t *topic) explain(delay error, now time.Time) error {
	if symptom := t.symptom.asOf(now); symptom != nil && (delay == nil || errors.Is(delay, ErrNoAnswer)) {
		return symptom
	}
	return delay
}

// trouble is what writes to the partition have shown.
func (p *partition) trouble(now time.Time) error {
	if p.delay != nil && !p.sent.IsZero() && now.Sub(p.sent) >= stallAfter {
		return p.delay
	}
	return p.refusal.asOf(now)
}
