package rewind

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const messages = "wa.messages"

// fixture is a broker with one topic.
type fixture struct {
	*kfake.Cluster
	t       *testing.T
	cluster kafka.Cluster
	admin   *kadm.Client
}

func newFixture(t *testing.T, partitions int32) *fixture {
	t.Helper()
	broker := kfake.MustCluster(kfake.NumBrokers(1), kfake.SeedTopics(partitions, messages))
	t.Cleanup(broker.Close)
	s := &fixture{Cluster: broker, t: t, cluster: kafka.Cluster{Brokers: broker.ListenAddrs()}}
	s.admin = kadm.NewClient(s.newClient())
	return s
}

func (s *fixture) newClient(options ...kgo.Opt) *kgo.Client {
	s.t.Helper()
	client, err := s.cluster.NewClient(options...)
	s.must(err)
	s.t.Cleanup(client.Close)
	return client
}

func (s *fixture) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func wantSame[T any](s *fixture, what string, got, want T) {
	s.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		s.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

var yesterday = time.Now().Add(-24 * time.Hour).Truncate(time.Second)

func atMinute(n int) time.Time { return yesterday.Add(time.Duration(n) * time.Minute) }

func stamped(partition int32, minute int) *kgo.Record {
	return &kgo.Record{Topic: messages, Partition: partition, Timestamp: atMinute(minute)}
}

func (s *fixture) put(records ...*kgo.Record) {
	s.t.Helper()
	s.must(s.newClient(kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(s.t.Context(), records...).FirstErr())
}
