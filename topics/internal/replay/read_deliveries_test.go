package replay

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const digitsBody = "0123456789"

// partOf is the nth part of digitsBody, cut at size and written in that minute.
func partOf(id string, size, n, minute int) *kgo.Record {
	d := schemas.Delivery{ID: id, Provider: schemas.ProviderMeta, ReceivedAt: shelfEpoch, Body: []byte(digitsBody)}
	record := kafka.DeliveryRecords(shelved, d, nil, size)[n-1]
	record.Timestamp = atMinute(minute)
	return record
}

func withHeader(record *kgo.Record, name, value string) *kgo.Record {
	record.Headers = slices.DeleteFunc(record.Headers, func(h kgo.RecordHeader) bool { return h.Key == name })
	if value != "" {
		record.Headers = append(record.Headers, kafka.TextHeader(name, value))
	}
	return record
}

// outcomeOf is the ID of a delivery that came back whole, and more if it did not.
func outcomeOf(d StoredDelivery) string {
	switch {
	case d.Err != nil:
		return fmt.Sprintf("%s at %s: %v", d.ID, d.Position, d.Err)
	case string(d.Body) != digitsBody:
		return fmt.Sprintf("%s is spoilt: %s", d.ID, d.Body)
	}
	return d.ID
}

func (s *shelf) outcomes(reader *Reader, j *joiner) (outcomes []string) {
	s.t.Helper()
	s.must(reader.deliveries(s.t.Context(), j, func(_ context.Context, d StoredDelivery) error {
		outcomes = append(outcomes, outcomeOf(d))
		return nil
	}, commitNothing))
	wantSame(s, "the rest after a whole run", reader.Rest(), []Span{})
	return outcomes
}

func TestDeliveriesAreJoined(t *testing.T) {
	t.Parallel()
	a := func(size, n int) *kgo.Record { return partOf("a", size, n, 15) }
	b := func(size, n int) *kgo.Record { return partOf("b", size, n, 15) }
	type records = []*kgo.Record
	for name, c := range map[string]struct {
		stored records
		want   []string
	}{
		"interleaved":                {records{a(4, 1), b(5, 1), a(4, 2), b(5, 2), a(4, 3)}, []string{"b", "a"}},
		"repeated parts":             {records{a(4, 1), a(4, 1), a(4, 2), a(4, 3), a(4, 2), a(4, 3)}, []string{"a"}},
		"written twice":              {records{a(10, 1), a(10, 1), b(5, 1), b(5, 2), b(4, 1), b(4, 2), b(4, 3)}, []string{"a", "b"}},
		"out of order":               {records{a(4, 3), a(4, 1), a(4, 2)}, []string{"a"}},
		"partly, then in more parts": {records{a(5, 1), a(4, 1), a(4, 2), a(4, 3)}, []string{"a"}},
		"partly, then in one":        {records{a(5, 1), a(10, 1)}, []string{"a"}},
		"a stale last part":          {records{a(8, 2), a(6, 1), a(6, 2)}, []string{"a"}},
		"a stale first part":         {records{a(8, 1), a(6, 1), a(6, 2)}, []string{"a"}},
		"two cuts, neither whole":    {records{a(5, 1), a(4, 2), a(4, 3)}, []string{"a at wa.messages/0/0: missing part 2 of 2"}},
		"missing parts":              {records{a(3, 2), b(10, 1), a(3, 4)}, []string{"b", "a at wa.messages/0/0: missing part 1, 3 of 4"}},

		"over the range's start": {records{partOf("a", 5, 1, 9), partOf("b", 10, 1, 9), partOf("a", 5, 2, 10)}, []string{"a"}},
		"over the range's end":   {records{partOf("a", 5, 1, 19), partOf("b", 10, 1, 20), partOf("a", 5, 2, 21)}, []string{"a"}},
		"broken outside it":      {records{partOf("b", 5, 1, 9), a(10, 1), partOf("c", 5, 2, 25)}, []string{"a"}},
		"retried after it":       {records{a(5, 1), partOf("a", 10, 1, 25)}, []string{"a"}},

		"no format version": {records{withHeader(a(10, 1), kafka.HeaderFormatVersion, "")}, []string{"a"}},
		"a later format": {
			records{withHeader(a(10, 1), kafka.HeaderFormatVersion, "2"), b(10, 1)},
			[]string{`a at wa.messages/0/0: its format_version is "2", and this release reads only 1: use a newer one`, "b"},
		},
		"a part past the last": {records{withHeader(a(5, 1), kafka.HeaderPart, "3")}, []string{`a at wa.messages/0/0: it is not a delivery: its header part is "3"`}},
		"no time of receipt":   {records{withHeader(a(10, 1), kafka.HeaderReceivedAt, "")}, []string{`a at wa.messages/0/0: it is not a delivery: its header received_at is ""`}},
		"billions of parts": {
			records{withHeader(a(5, 1), kafka.HeaderParts, "2000000000")},
			[]string{"a at wa.messages/0/0: missing part 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, ... of 2000000000"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, 1)
			s.put(c.stored...)
			wantSame(s, "deliveries", s.outcomes(s.open(Range{Since: atMinute(10), Until: atMinute(20)}), newJoiner(joinMemory)), c.want)
		})
	}
}

func TestJoiningRemembersOnlySoMuch(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	const limit, count = 5, 40
	var records []*kgo.Record
	for i := range count {
		records = append(records, partOf(fmt.Sprint("broken", i), 5, 1, 0), partOf(fmt.Sprint("whole", i), 10, 1, 0))
	}
	s.put(records...)
	j, missing, most := newJoiner(limit), 0, 0
	s.must(s.open(Range{}).deliveries(t.Context(), j, func(_ context.Context, d StoredDelivery) error {
		if d.Err != nil {
			missing++
		}
		most = max(most, len(j.pending)+len(j.finished)+len(j.finishedEarlier))
		return nil
	}, commitNothing))
	wantSame(s, "reported as missing a part", missing, count)
	if most > 3*limit+1 {
		t.Errorf("remembered %d deliveries at once", most)
	}
}

func TestNoDeliveryIsLostWhereverAnInterruptFalls(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	s := newShelf(t, 2)
	var ids []string
	var unwritten [][]*kgo.Record
	for i := range 12 {
		ids = append(ids, fmt.Sprintf("%02d", i))
		size := 3 + random.IntN(8)
		var parts []*kgo.Record
		for n := 1; (n-1)*size < len(digitsBody); n++ {
			// All but the first part are stamped after the range.
			parts = append(parts, partOf(ids[i], size, n, n))
			parts[n-1].Partition = int32(i % 2)
		}
		unwritten = append(unwritten, parts)
	}
	for len(unwritten) > 0 {
		i := random.IntN(len(unwritten))
		s.put(unwritten[i][0])
		if unwritten[i] = unwritten[i][1:]; len(unwritten[i]) == 0 {
			unwritten = slices.Delete(unwritten, i, i+1)
		}
	}

	for stopAfter := 1; stopAfter < len(ids); stopAfter++ {
		ctx, interrupt := context.WithCancel(t.Context())
		reader := s.open(Range{Until: atMinute(2)})
		var got []string
		err := reader.Deliveries(ctx, func(_ context.Context, d StoredDelivery) error {
			if got = append(got, outcomeOf(d)); len(got) == stopAfter {
				interrupt()
			}
			return nil
		}, commitNothing)
		interrupt()
		wantSame(s, "interrupted", errors.Is(err, context.Canceled), true)
		got = append(got, s.outcomes(s.open(Range{Until: atMinute(2), Spans: reader.Rest()}), newJoiner(joinMemory))...)
		wantSame(s, fmt.Sprint("stopping after ", stopAfter), slices.Compact(slices.Sorted(slices.Values(got))), ids)
	}
}

func TestAPartThatExpiresBeforeItIsJoinedIsMissing(t *testing.T) {
	t.Parallel()
	s := newShelf(t, 1)
	for _, record := range []*kgo.Record{partOf("a", 5, 1, 0), partOf("b", 10, 1, 0), partOf("a", 5, 2, 0)} {
		s.put(record)
	}
	var last string
	s.must(s.open(Range{}).Deliveries(t.Context(), func(_ context.Context, d StoredDelivery) error {
		last = outcomeOf(d)
		return s.DeleteRecords(shelved, 0, 1)
	}, commitNothing))
	if !strings.Contains(last, "missing part 1 of 2") {
		t.Errorf("got %q, want a missing part", last)
	}
}
