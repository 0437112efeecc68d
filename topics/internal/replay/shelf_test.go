package replay

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const shelved = "wa.messages"

// shelf is a broker that tests of reading put records on, exactly where and when they want them.
type shelf struct {
	*kfake.Cluster
	t        *testing.T
	cluster  kafka.Cluster
	client   *kgo.Client
	admin    *kadm.Client
	warnings []string
}

func newShelf(t *testing.T, partitions int32, options ...kfake.Opt) *shelf {
	t.Helper()
	fake, err := kfake.NewCluster(append([]kfake.Opt{kfake.NumBrokers(1), kfake.SeedTopics(partitions, shelved)}, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(fake.Close)
	s := &shelf{Cluster: fake, t: t, cluster: kafka.Cluster{Brokers: fake.ListenAddrs()}}
	s.client = s.newClient()
	s.admin = kadm.NewClient(s.client)
	return s
}

func (s *shelf) newClient(options ...kgo.Opt) *kgo.Client {
	s.t.Helper()
	client, err := s.cluster.NewClient(append(options, kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0), kgo.MetadataMinAge(10*time.Millisecond))...)
	s.must(err)
	s.t.Cleanup(client.Close)
	return client
}

func (s *shelf) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func wantSame[T any](s *shelf, what string, got, want T) {
	s.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(kgo.RecordAttrs{})); diff != "" {
		s.t.Errorf("%s (-want +got):\n%.3000s", what, diff)
	}
}

var shelfEpoch = time.Now().Add(-24 * time.Hour).Truncate(time.Second)

func atMinute(n int) time.Time { return shelfEpoch.Add(time.Duration(n) * time.Minute) }

func stamped(partition int32, minute int, value string) *kgo.Record {
	return &kgo.Record{Topic: shelved, Partition: partition, Timestamp: atMinute(minute), Key: []byte("key"), Value: []byte(value)}
}

func (s *shelf) put(records ...*kgo.Record) {
	s.t.Helper()
	s.must(s.client.ProduceSync(s.t.Context(), records...).FirstErr())
}

// putMany fills the partitions in turn, a millisecond apart, and returns the values.
func (s *shelf) putMany(partitions, count int) (values []string) {
	s.t.Helper()
	records := make([]*kgo.Record, count)
	for i := range records {
		values = append(values, fmt.Sprint(i))
		records[i] = stamped(int32(i%partitions), 0, values[i])
		records[i].Timestamp = shelfEpoch.Add(time.Duration(i) * time.Millisecond)
	}
	s.put(records...)
	return values
}

func (s *shelf) open(wanted Range) *Reader {
	s.t.Helper()
	if wanted.Topics == nil {
		wanted.Topics = []string{shelved}
	}
	wanted.Warn = func(text string) { s.warnings = append(s.warnings, text) }
	reader, err := OpenReader(s.t.Context(), s.cluster, wanted)
	s.must(err)
	s.t.Cleanup(reader.Close)
	return reader
}

func commitNothing(context.Context) error { return nil }

func (s *shelf) records(reader *Reader) (records []Record) {
	s.t.Helper()
	s.must(reader.Records(s.t.Context(), func(_ context.Context, r Record) error {
		records = append(records, r)
		return nil
	}, commitNothing))
	wantSame(s, "the rest after a whole run", reader.Rest(), []Span{})
	return records
}

func (s *shelf) values(reader *Reader) (values []string) {
	s.t.Helper()
	for _, record := range s.records(reader) {
		values = append(values, string(record.Value))
	}
	return values
}
