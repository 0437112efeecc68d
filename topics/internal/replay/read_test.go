package replay

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestReaderSelectsByTimestampsThatGoBackAndForth(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	for _, r := range []*kgo.Record{
		stamped(0, 1, "early"), stamped(0, 10, "at since"), stamped(0, 2, "early again"), stamped(0, 3, "and again"),
		stamped(0, 20, "at until"), stamped(0, 15, "late but inside"), stamped(0, 4, "early at the end"),
	} {
		s.put(r)
	}
	wantSame(s, "a range", s.values(s.open(Range{Since: atMinute(10), Until: atMinute(20)})), []string{"at since", "late but inside"})
	wantSame(s, "the future", s.values(s.open(Range{Since: atMinute(21)})), []string{})
	wantSame(s, "since before 1970", len(s.values(s.open(Range{Since: time.UnixMilli(-1)}))), 7)
}

func TestReaderMergesPartitionsAndStopsAtTheEndItSaw(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 4, kfake.NumBrokers(3))
	values := s.putMany(3, 2*stepRecords+1)
	var done, total int64
	reader := s.open(Range{Topics: []string{shelved, "wa.absent"}, Progress: func(d, all int64) { done, total = d, all }})
	s.put(stamped(0, 0, "too late"), stamped(3, 0, "too late"))
	wantSame(s, "values", s.values(reader), values)
	wantSame(s, "absent topics", reader.Absent(), []string{"wa.absent"})
	wantSame(s, "progress", []int64{done, total}, []int64{int64(len(values)), int64(len(values))})
}

func TestReaderEndsOnExpiredPartitions(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 3)
	for i, value := range []string{"a", "b", "c", "d", "e", "f"} {
		s.put(stamped(int32(i/2), i, value))
	}
	s.must(s.DeleteRecords(shelved, 0, 2))
	reader := s.open(Range{})
	s.must(s.DeleteRecords(shelved, 1, 2))
	s.must(s.DeleteRecords(shelved, 2, 1))
	wantSame(s, "values", s.values(reader), []string{"f"})
	wantSame(s, "warnings", len(s.warnings), 2)
}

func TestReaderEndsOnACompactedPartition(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	const topic = "wa.compacted"
	s.must(s.CreateTopic(topic, 1, map[string]string{"cleanup.policy": "compact"}))
	put := func(key, value string) { s.put(&kgo.Record{Topic: topic, Key: []byte(key), Value: []byte(value)}) }
	put("a", "kept")
	put("b", "replaced")
	put("b", "replaced too")
	reader := s.open(Range{Topics: []string{topic}})
	put("b", "after the end")
	put("b", "after the end")
	s.Compact()
	wantSame(s, "values", s.values(reader), []string{"kept"})
}

// answerFetchesWithNothing plays a broker that has no record from the offset up to its end.
func (s *shelf) answerFetchesWithNothing(end int64) {
	s.ControlKey(int16(kmsg.Fetch), func(request kmsg.Request) (kmsg.Response, error, bool) {
		s.KeepControl()
		response := request.ResponseKind().(*kmsg.FetchResponse)
		response.Topics = []kmsg.FetchResponseTopic{{Partitions: []kmsg.FetchResponseTopicPartition{{HighWatermark: end, LastStableOffset: end}}}}
		return response, nil, true
	})
}

func TestAnEmptyAnswerEndsOnlyACompactedPartition(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	s.must(s.CreateTopic("wa.compacted", 1, map[string]string{"cleanup.policy": "compact"}))
	s.put(stamped(0, 0, "a"), &kgo.Record{Topic: "wa.compacted", Key: []byte("a")})
	s.answerFetchesWithNothing(1)
	wantSame(s, "values", s.values(s.open(Range{Topics: []string{"wa.compacted"}})), []string{})
	s.wantToGiveUp(s.open(Range{}))
}

func (s *shelf) wantToGiveUp(reader *Reader) {
	s.t.Helper()
	reader.RetryTimeout = 300 * time.Millisecond
	err := reader.Records(s.t.Context(), func(context.Context, Record) error { return nil }, commitNothing)
	if err == nil || !strings.Contains(err.Error(), "gave up") {
		s.t.Errorf("got %v, want it to give up", err)
	}
	wantSame(s, "the rest", reader.Rest(), []Span{{Topic: shelved, From: 0, To: 1}})
}

func TestReaderGivesUpWhenKafkaGoesOrFallsSilent(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*shelf){
		"gone": func(s *shelf) { s.Close() },
		"silent": func(s *shelf) {
			s.Control(func(kmsg.Request) (kmsg.Response, error, bool) { s.KeepControl(); return nil, nil, true })
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, 1)
			s.put(stamped(0, 0, "a"))
			reader := s.open(Range{})
			fail(s)
			s.wantToGiveUp(reader)
		})
	}
}

func TestReaderRidesOutAChangeOfLeader(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1, kfake.NumBrokers(2))
	values := s.putMany(1, 3)
	reader := s.open(Range{})
	s.must(s.MoveTopicPartition(shelved, 0, 1-s.LeaderFor(shelved, 0)))
	s.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.NotLeaderForPartition})
	wantSame(s, "values", s.values(reader), values)
}

func TestReaderLeavesOutMarkersAndWhatIsNotCommitted(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	writer := s.newClient(kgo.TransactionalID("writer"))
	begin := func(value string) {
		s.must(writer.BeginTransaction())
		s.must(writer.ProduceSync(t.Context(), stamped(0, 0, value)).FirstErr())
	}
	begin("committed")
	s.must(writer.EndTransaction(t.Context(), kgo.TryCommit))
	begin("aborted")
	s.must(writer.EndTransaction(t.Context(), kgo.TryAbort))
	wantSame(s, "values", s.values(s.open(Range{})), []string{"committed"})
	wantSame(s, "warnings", s.warnings, []string{})

	begin("open")
	wantSame(s, "values", s.values(s.open(Range{})), []string{"committed"})
	wantSame(s, "warnings", s.warnings, []string{"wa.messages/0 has an open transaction at offset 4, and is read only that far"})
}

func TestGoingOnAfterAnInterruptRepeatsNothing(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 3)
	values := s.putMany(3, stepRecords+500)
	reader := s.open(Range{})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var taken, committed []string
	err := reader.Records(ctx, func(_ context.Context, r Record) error {
		if taken = append(taken, string(r.Value)); len(taken) == stepRecords+100 {
			interrupt()
		}
		return nil
	}, func(ctx context.Context) error {
		committed = taken
		return ctx.Err()
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want an interruption", err)
	}
	s.put(stamped(0, 0, "after the first start"))
	wantSame(s, "both runs", append(committed, s.values(s.open(Range{Spans: reader.Rest()}))...), values)
}

func TestWhatWasNotCommittedStaysInTheRest(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	s.putMany(1, stepRecords+10)
	reader := s.open(Range{})
	commits, errFull := 0, errors.New("disk full")
	err := reader.Records(t.Context(), func(context.Context, Record) error { return nil }, func(context.Context) error {
		if commits++; commits == 2 {
			return errFull
		}
		return nil
	})
	wantSame(s, "failed with the commit's error", errors.Is(err, errFull), true)
	wantSame(s, "the rest", reader.Rest(), []Span{{Topic: shelved, From: stepRecords, To: stepRecords + 10}})
}

func TestSpansMustFitTheTopics(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	s.putMany(1, 3)
	for complaint, span := range map[string]Span{
		"not a partition":  {Topic: shelved, Partition: 1, To: 1},
		"ends at offset 3": {Topic: shelved, To: 4},
	} {
		_, err := OpenReader(t.Context(), s.cluster, Range{Topics: []string{shelved}, Spans: []Span{span}})
		if err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("%v: got %v, want %q", span, err, complaint)
		}
	}
}

func TestFollowTakesInNewTopicsAndEndsWhenKafkaGoes(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	s.put(stamped(0, 0, "old"))
	reader := s.open(Range{Topics: []string{shelved, "wa.later"}})
	s.put(stamped(0, 0, "new"))
	s.must(s.CreateTopic("wa.later", 1, nil))
	s.put(&kgo.Record{Topic: "wa.later", Value: []byte("first of a new topic")})

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	seen := map[string]bool{}
	err := reader.Follow(ctx, func(_ context.Context, r Record) error {
		if seen[string(r.Value)] = true; len(seen) == 2 {
			reader.RetryTimeout = 300 * time.Millisecond
			s.Close()
		}
		return nil
	}, commitNothing)
	wantSame(s, "seen", seen, map[string]bool{"new": true, "first of a new topic": true})
	if err == nil || !strings.Contains(err.Error(), "gave up") {
		t.Errorf("got %v, want it to give up", err)
	}
}
