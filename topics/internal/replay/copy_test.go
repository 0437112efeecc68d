package replay

import (
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
	"github.com/wabridge/wabridge/topics/internal/produce"
)

func keepAll(Record) bool { return true }

func (s *shelf) copyConfig() produce.Config {
	return produce.Config{Cluster: s.cluster, Layout: kafka.Layout{Prefix: "wa", Partitions: 12}, CreateTopics: true, Idempotent: true}
}

func TestACopyKeepsAllButItsTime(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	original := stamped(0, 0, "value")
	original.Key = []byte("100:48069")
	original.Headers = []kgo.RecordHeader{kafka.TextHeader("ce_id", "1"), kafka.TextHeader(headerReplayedFrom, "earlier/0/0"), kafka.TextHeader("other", "2")}
	s.put(stamped(0, 0, "left out"), original)

	began := time.Now().Truncate(time.Millisecond)
	copied, err := s.open(Range{}).CopyTo(t.Context(), s.copyConfig(), "copies", func(r Record) bool { return string(r.Value) != "left out" })
	s.must(err)
	copies := s.records(s.open(Range{Topics: []string{"copies"}}))
	if copied != 1 || len(copies) != 1 {
		t.Fatalf("counted %d and wrote %d, want 1", copied, len(copies))
	}
	c := copies[0]
	wantSame(s, "position, key and value", []string{c.Position, string(c.Key), string(c.Value)}, []string{"copies/9/0", "100:48069", "value"})
	wantSame(s, "headers", c.headers, []kgo.RecordHeader{kafka.TextHeader("ce_id", "1"), kafka.TextHeader("other", "2"), kafka.TextHeader("replayed_from", "wa.messages/0/1")})
	wantSame(s, "stamped before the copy began", c.Time.Before(began), false)
}

func TestCopyingIntoTheSourceEndsAndKeepsOrder(t *testing.T) {
	t.Parallel()
	for _, idempotent := range []bool{true, false} {
		s := newShelf(t, 1)
		values := s.putMany(1, stepRecords+50)
		s.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.NotEnoughReplicas})
		asked := s.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, Observe: true, Count: -1})
		config := s.copyConfig()
		config.Idempotent = idempotent
		_, err := s.open(Range{}).CopyTo(t.Context(), config, shelved, keepAll)
		s.must(err)
		wantSame(s, "values", s.values(s.open(Range{})), append(values, values...))
		wantSame(s, "asked for a producer ID", asked.Hits() > 0, idempotent)
	}
}

func TestAFailedCopyNamesTheCauseAndKeepsTheRest(t *testing.T) {
	t.Parallel()
	for complaint, arrange := range map[string]func(*shelf, *Reader, *produce.Config){
		"creating topics is turned off": func(_ *shelf, _ *Reader, c *produce.Config) { c.CreateTopics = false },
		"wa.messages/0/0 is too large": func(s *shelf, _ *Reader, _ *produce.Config) {
			s.must(s.CreateTopic("copies", 1, map[string]string{"max.message.bytes": "2000"}))
		},
		"TOPIC_AUTHORIZATION_FAILED": func(s *shelf, _ *Reader, _ *produce.Config) {
			s.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.TopicAuthorizationFailed, Count: -1})
		},
		"did not acknowledge": func(s *shelf, r *Reader, _ *produce.Config) {
			r.RetryTimeout = 3 * time.Second
			s.ControlKey(int16(kmsg.Produce), func(kmsg.Request) (kmsg.Response, error, bool) { s.KeepControl(); return nil, nil, true })
		},
	} {
		t.Run(complaint, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, 1)
			s.put(stamped(0, 0, strings.Repeat("x", 3000)), stamped(0, 0, "small"))
			reader, config := s.open(Range{}), s.copyConfig()
			arrange(s, reader, &config)
			copied, err := reader.CopyTo(t.Context(), config, "copies", keepAll)
			if copied != 0 || err == nil || !strings.Contains(err.Error(), complaint) {
				t.Errorf("copied %d, with %v", copied, err)
			}
			wantSame(s, "the rest", reader.Rest(), []Span{{Topic: shelved, To: 2}})
		})
	}
}
