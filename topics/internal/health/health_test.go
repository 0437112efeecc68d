package health

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

var (
	start      = time.Unix(1767225600, 0)
	errRefused = kafka.Refusal(kerr.PolicyViolation, "")
)

func messages(partition int32) kafka.TopicPartition {
	return kafka.TopicPartition{Topic: "messages", Partition: partition}
}

// described gives two topics of three sound partitions, after a change to one of them.
func described(name string, change func(*kafka.Topic)) kafka.Metadata {
	metadata := kafka.Metadata{}
	for _, n := range []string{"messages", "flows"} {
		topic := kafka.Topic{
			Partitions: slices.Repeat([]kafka.Partition{{Replicas: 3, InSync: 3}}, 3), Configs: kafka.Configs{"min.insync.replicas": "2"},
		}
		if n == name {
			change(&topic)
		}
		metadata[n] = topic
	}
	return metadata
}

func stall(s *State, partitions ...int32) {
	for _, p := range partitions {
		s.Sent(messages(p), start)
		s.Retrying(messages(p), ErrFewInSync)
	}
}

func TestVerdicts(t *testing.T) {
	describe := func(name string, change func(*kafka.Topic)) func(*State) {
		return func(s *State) { s.Described(described(name, change)) }
	}
	compact := func(t *kafka.Topic) { t.Configs["cleanup.policy"] = "compact,delete" }
	for name, c := range map[string]struct {
		observe func(*State)
		after   time.Duration
		// troubled has an x for each partition of messages that cannot be written, which all are if it is unready.
		troubled string
		cause    error
	}{
		"well":                      {func(*State) {}, 0, "...", nil},
		"unreachable":               {func(s *State) { s.Unreachable(io.EOF) }, time.Hour, "xxx", io.EOF},
		"missing":                   {describe("messages", func(t *kafka.Topic) { *t = kafka.Topic{Err: kafka.ErrTopicMissing} }), time.Hour, "xxx", kafka.ErrTopicMissing},
		"another is missing":        {describe("flows", func(t *kafka.Topic) { *t = kafka.Topic{Err: kafka.ErrTopicMissing} }), 0, "...", nil},
		"may only be described":     {describe("messages", func(t *kafka.Topic) { t.Operations = 1 << kmsg.ACLOperationDescribe }), time.Hour, "xxx", ErrWriteDenied},
		"operations not told":       {describe("messages", func(t *kafka.Topic) { t.Operations = math.MinInt32 }), 0, "...", nil},
		"compacted":                 {describe("messages", compact), time.Hour, "xxx", ErrCompacted},
		"compacted, allowed":        {func(s *State) { s.rules.AllowCompact = true; describe("messages", compact)(s) }, 0, "...", nil},
		"no leader":                 {describe("messages", func(t *kafka.Topic) { t.Partitions[1].Leader = -1 }), 0, ".x.", ErrNoLeader},
		"few in sync":               {describe("messages", func(t *kafka.Topic) { t.Partitions[0].InSync, t.Partitions[2].InSync = 1, 2 }), 0, "x..", ErrFewInSync},
		"more asked than there are": {describe("messages", func(t *kafka.Topic) { t.Configs["min.insync.replicas"] = "4" }), 0, "...", nil},
		"more asked than there are, and refused": {func(s *State) {
			describe("messages", func(t *kafka.Topic) { t.Configs["min.insync.replicas"] = "4" })(s)
			stall(s, 0)
		}, 0, "xxx", ErrFewInSync},

		"a short stall":          {func(s *State) { stall(s, 0) }, stallAfter - 1, "...", nil},
		"a stall":                {func(s *State) { stall(s, 0) }, time.Hour, "x..", ErrFewInSync},
		"all stall":              {func(s *State) { stall(s, 0, 1, 2) }, stallAfter, "xxx", ErrFewInSync},
		"a stall that has ended": {func(s *State) { stall(s, 0); s.Acknowledged(messages(0)) }, stallAfter, "...", nil},
		"slow, but awaited":      {func(s *State) { s.Sent(messages(0), start) }, time.Hour, "...", nil},
		"silent":                 {func(s *State) { s.Sent(messages(0), start); s.Overdue(messages(0)) }, stallAfter, "x..", ErrNoAnswer},
		"silent, with a symptom": {func(s *State) {
			s.Sent(messages(0), start)
			s.Overdue(messages(0))
			s.Noticed("messages", io.EOF, start)
		}, stallAfter, "x..", io.EOF},
		"a symptom alone": {func(s *State) { s.Noticed("messages", io.EOF, start) }, 0, "...", nil},
		"a stall of a topic since made anew": {func(s *State) {
			stall(s, 0)
			describe("messages", func(t *kafka.Topic) { t.ID[0]++ })(s)
		}, stallAfter, "...", nil},

		"refused":              {func(s *State) { s.Failed(messages(2), errRefused, start) }, memory, "..x", errRefused},
		"refused long ago":     {func(s *State) { s.Failed(messages(2), errRefused, start) }, memory + 1, "...", nil},
		"a record is refused":  {func(s *State) { s.Failed(messages(2), kerr.InvalidRecord, start) }, 0, "...", nil},
		"the codec is refused": {func(s *State) { s.Failed(messages(2), kerr.UnsupportedCompressionType, start) }, 0, "xxx", kerr.UnsupportedCompressionType},

		"refused, and so is a probe": {func(s *State) {
			s.Failed(messages(2), errRefused, start)
			s.Probed(messages(2), errRefused, start.Add(memory))
		}, 2 * memory, "..x", errRefused},
		"refused, and a probe no longer is": {func(s *State) {
			s.Failed(messages(2), errRefused, start)
			s.Probed(messages(2), errRefused, start)
			s.Probed(messages(2), nil, start)
		}, 0, "...", nil},
		"a stall, and probes fail": {func(s *State) {
			stall(s, 0)
			s.Probed(messages(1), ErrFewInSync, start)
			s.Probed(messages(2), ErrFewInSync, start)
		}, stallAfter, "xxx", ErrFewInSync},
		"probes of a stall that has ended": {func(s *State) {
			stall(s, 0, 1)
			s.Probed(messages(2), ErrFewInSync, start)
			s.Acknowledged(messages(1))
		}, stallAfter, "x..", ErrFewInSync},
	} {
		t.Run(name, func(t *testing.T) {
			s, now := New(Rules{Essential: []string{"messages"}}), start.Add(c.after)
			s.Described(described("", nil))
			c.observe(s)
			want := func(question string, got error, isTroubled bool) {
				t.Helper()
				if isTroubled && !errors.Is(got, c.cause) || !isTroubled && got != nil {
					t.Errorf("%s: %v", question, got)
				}
			}
			for i, mark := range c.troubled {
				want(fmt.Sprint("partition ", i), s.Partition(messages(int32(i)), now), mark == 'x')
			}
			want("the topic", s.Topic("messages", now), c.troubled == "xxx")
			want("readiness", s.Report(now).Ready, c.troubled == "xxx")
		})
	}
}

func TestAReportNamesEveryTroubleAndItsSize(t *testing.T) {
	s := New(Rules{Essential: []string{"messages"}})
	if s.Report(start).Ready == nil {
		t.Error("ready before Kafka was reached")
	}
	s.Described(described("flows", func(t *kafka.Topic) { *t = kafka.Topic{Err: kafka.ErrTopicMissing} }))
	stall(s, 0, 2)
	report := s.Report(start.Add(stallAfter))
	const want = "cannot write to messages: partition 0, 2: NOT_ENOUGH_REPLICAS"
	if text := report.Troubles.Error(); report.Topics != 1 || report.Partitions != 2 || !strings.HasPrefix(text, want) || !strings.HasSuffix(text, "; flows: the topic is missing") {
		t.Errorf("the report is %+v", report)
	}
	if untried, trouble := s.Untried("messages", start.Add(stallAfter)); !slices.Equal(untried, []int32{1}) || trouble == nil {
		t.Errorf("untried are %v, with the trouble %v", untried, trouble)
	}
}
