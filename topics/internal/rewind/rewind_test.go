package rewind

import (
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

func (s *fixture) commitOffset(topic string, partition int32, at int64) {
	s.t.Helper()
	var offsets kadm.Offsets
	offsets.AddOffset(topic, partition, at, -1)
	s.must(s.admin.CommitAllOffsets(s.t.Context(), "billing", offsets))
}

func (s *fixture) committedOffsets() map[string]int64 {
	s.t.Helper()
	fetched, err := s.admin.FetchOffsets(s.t.Context(), "billing")
	s.must(err)
	offsets := map[string]int64{}
	fetched.Each(func(o kadm.OffsetResponse) {
		offsets[kafka.TopicPartition{Topic: o.Topic, Partition: o.Partition}.String()] = o.At
	})
	return offsets
}

func (s *fixture) rewind(w Rewind) ([]Move, error) {
	w.Group, w.Since = "billing", atMinute(10)
	return w.Run(s.t.Context(), s.cluster, kafka.Layout{Prefix: "wa"})
}

func TestRewindMovesOnlyOurTopicsThatTheGroupReads(t *testing.T) {
	t.Parallel()
	s := newFixture(t, 3)
	for _, topic := range []string{"wa.calls", "wa.staging.messages", "orders"} {
		s.must(s.CreateTopic(topic, 1, nil))
	}
	s.put(stamped(0, 5), stamped(0, 12), stamped(0, 6), stamped(0, 13), stamped(1, 5))
	s.commitOffset(messages, 0, 4)
	s.commitOffset(messages, 1, 0)
	s.commitOffset("wa.staging.messages", 0, 7)
	s.commitOffset("orders", 0, 8)
	before := s.committedOffsets()
	planned := []Move{{messages, 0, 4, 1, 0}, {messages, 1, 0, 1, 0}, {messages, 2, -1, 0, 0}}

	moves, err := s.rewind(Rewind{DryRun: true})
	s.must(err)
	wantSame(s, "a dry run's moves", moves, planned)
	wantSame(s, "offsets after a dry run", s.committedOffsets(), before)

	moves, err = s.rewind(Rewind{})
	s.must(err)
	wantSame(s, "moves", moves, planned)
	wantSame(s, "offsets", s.committedOffsets(), map[string]int64{
		"wa.messages/0": 1, "wa.messages/1": 1, "wa.messages/2": 0, "wa.staging.messages/0": 7, "orders/0": 8,
	})
}

func (s *fixture) wantRewindRefused(w Rewind, complaint string) {
	s.t.Helper()
	if moves, err := s.rewind(w); len(moves) > 0 || err == nil || !strings.Contains(err.Error(), complaint) {
		s.t.Errorf("got %v and %v, want %q", moves, err, complaint)
	}
}

func TestRewindStartsANewGroupOnlyOnNamedTopics(t *testing.T) {
	t.Parallel()
	s := newFixture(t, 1)
	s.put(stamped(0, 5), stamped(0, 15))
	s.wantRewindRefused(Rewind{}, "has no offsets in wa.*")
	s.wantRewindRefused(Rewind{Fields: []string{"messages", "calls"}}, "there is no topic wa.calls")
	_, err := s.rewind(Rewind{Fields: []string{"messages"}})
	s.must(err)
	wantSame(s, "offsets", s.committedOffsets(), map[string]int64{"wa.messages/0": 1})
}

func TestRewindRefusesALiveGroupOfEitherProtocol(t *testing.T) {
	t.Parallel()
	for protocol, options := range map[string][]kgo.Opt{"classic": nil, "consumer": {kgo.ServerSideBalancer()}} {
		t.Run(protocol, func(t *testing.T) {
			s := newFixture(t, 1)
			s.put(stamped(0, 15))
			member := s.newClient(append(options, kgo.ConsumerGroup("billing"), kgo.ConsumeTopics(messages))...)
			s.must(member.PollFetches(t.Context()).Err())
			s.must(member.CommitUncommittedOffsets(t.Context()))
			s.wantRewindRefused(Rewind{}, "live members (1)")
			s.wantRewindRefused(Rewind{DryRun: true}, "live members (1)")

			member.Close()
			_, err := s.rewind(Rewind{})
			s.must(err)
			wantSame(s, "offsets", s.committedOffsets(), map[string]int64{"wa.messages/0": 0})
		})
	}
}
