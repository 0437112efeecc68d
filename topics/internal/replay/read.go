// Package replay reads stored records back: a range of them, or as they come.
package replay

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Range is topics.Range, which explains its members.
type Range struct {
	Topics       []string
	Optional     []string
	Since, Until time.Time
	Spans        []Span
	Last         int64
	Progress     func(done, total int64)
	Warn         func(string)
}

// Span is the offsets of one partition from From up to, but not including, To.
type Span struct {
	Topic     string
	Partition int32
	From, To  int64
}

// Record is a stored record.
type Record struct {
	// Position is "<topic>/<partition>/<offset>".
	Position   string
	Topic      string
	Time       time.Time
	Key, Value []byte
	headers    []kgo.RecordHeader
}

func recordOf(r *kgo.Record) Record {
	return Record{Position: positionOf(r), Topic: r.Topic, Time: r.Timestamp, Key: r.Key, Value: r.Value, headers: r.Headers}
}

func positionOf(r *kgo.Record) string {
	return kafka.TopicPartition{Topic: r.Topic, Partition: r.Partition}.At(r.Offset)
}

// Header gives the value of a header, or "".
func (r Record) Header(name string) string {
	for _, header := range slices.Backward(r.headers) {
		if header.Key == name {
			return string(header.Value)
		}
	}
	return ""
}

// Headers gives the name and value of each header.
func (r Record) Headers() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for _, header := range r.headers {
			if !yield(header.Key, string(header.Value)) {
				return
			}
		}
	}
}

// Reader reads a range once, up to the end offsets that it saw when it was opened. It joins no group.
//
// Each partition is read in order, and partitions are merged by timestamp. Records of aborted transactions are left out.
// If Kafka fails for 30 seconds on end, its methods give up.
type Reader struct {
	*kafka.AdminClient
	wanted Range
	absent []string
	// present are the topics as they were when the reader was opened.
	present kafka.Metadata
	cursors []*cursor
}

// OpenReader notes where the range begins and ends.
func OpenReader(ctx context.Context, cluster kafka.Cluster, wanted Range) (*Reader, error) {
	q, err := kafka.NewAdminClient(ctx, cluster)
	if err != nil {
		return nil, err
	}
	r := &Reader{AdminClient: q, wanted: wanted}
	if err := r.placeCursors(ctx); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Close ends the reader's connections.
func (r *Reader) Close() { r.Client.Close() }

// Absent lists the range's topics that did not exist.
func (r *Reader) Absent() []string { return r.absent }

// Rest is what has not been dealt with for certain. After a failure, reading the same range with these spans loses nothing.
func (r *Reader) Rest() []Span {
	var rest []Span
	for _, c := range r.cursors {
		if c.settled < c.end {
			rest = append(rest, Span{Topic: c.Topic, Partition: c.Partition, From: c.settled, To: c.end})
		}
	}
	return rest
}

func (r *Reader) findTopics(ctx context.Context) (err error) {
	if r.present, err = r.Existing(ctx, r.wanted.Topics...); err != nil {
		return err
	}
	r.absent = slices.DeleteFunc(slices.Clone(r.wanted.Topics), r.present.Has)
	if len(r.wanted.Optional) == 0 {
		return nil
	}
	optional, err := r.Describe(ctx, r.wanted.Optional...)
	for _, name := range optional.Where(kafka.Topic.IsReadable) {
		r.present[name] = optional[name]
	}
	return err
}

func (r *Reader) placeCursors(ctx context.Context) error {
	err := r.findTopics(ctx)
	if err != nil {
		return err
	}
	present := slices.Sorted(maps.Keys(r.present))

	var written, ends, oldest, firsts map[kafka.TopicPartition]int64
	for _, listing := range []struct {
		into *map[kafka.TopicPartition]int64
		list kafka.OffsetLister
	}{
		{&written, r.Admin.ListEndOffsets}, // before the ends, so that only an open transaction puts it past them
		{&ends, r.Admin.ListCommittedOffsets},
		{&oldest, r.Admin.ListStartOffsets},
		{&firsts, r.FirstSince(r.wanted.Since)},
	} {
		if *listing.into, err = r.Offsets(ctx, listing.list, present...); err != nil {
			return err
		}
	}

	for _, p := range slices.SortedFunc(maps.Keys(ends), kafka.ComparePartitions) {
		if written[p] > ends[p] {
			r.warnf("%s has an open transaction at offset %d, and is read only that far", p, ends[p])
		}
		c := &cursor{TopicPartition: p, oldest: oldest[p], end: ends[p]}
		c.startAt(min(firsts[p], c.end))
		r.cursors = append(r.cursors, c)
	}
	if len(r.wanted.Spans) > 0 {
		return r.narrowToSpans()
	}
	for _, c := range r.cursors {
		if r.wanted.Last > 0 {
			c.startAt(max(c.from, c.end-r.wanted.Last))
		}
	}
	r.warnOfDeletedStart()
	return nil
}

// warnOfDeletedStart can only say "may": Kafka does not know the times of the records that it has deleted.
func (r *Reader) warnOfDeletedStart() {
	var cut []string
	for _, c := range r.cursors {
		if !r.wanted.Since.IsZero() && c.oldest > 0 && c.from == c.oldest {
			cut = append(cut, c.String())
		}
	}
	if len(cut) > 0 {
		r.warnf("the start of the range may be gone: all that was written before it has been deleted from %s", kafka.Some(cut))
	}
}

func (r *Reader) narrowToSpans() error {
	whole := r.cursors
	r.cursors = nil
	for _, span := range r.wanted.Spans {
		p := kafka.TopicPartition{Topic: span.Topic, Partition: span.Partition}
		i := slices.IndexFunc(whole, func(c *cursor) bool { return c.TopicPartition == p })
		if i < 0 {
			return fmt.Errorf("%s is not a partition of the topics being read", p)
		}
		c := *whole[i]
		if span.To > c.end {
			return fmt.Errorf("%s ends at offset %d, before %d: is this the same cluster and topic?", p, c.end, span.To)
		}
		c.end = span.To
		if span.From < c.oldest {
			r.warnExpired(p, span.From, min(c.oldest, c.end))
		}
		c.startAt(min(max(c.from, span.From), c.end))
		r.cursors = append(r.cursors, &c)
	}
	return nil
}

func (r *Reader) inTime(stamp time.Time) bool {
	return !stamp.Before(r.wanted.Since) && (r.wanted.Until.IsZero() || stamp.Before(r.wanted.Until))
}

func (r *Reader) warnf(format string, args ...any) {
	if r.wanted.Warn != nil {
		r.wanted.Warn(fmt.Sprintf(format, args...))
	}
}

func (r *Reader) warnExpired(p kafka.TopicPartition, from, to int64) {
	r.warnf("offsets %d to %d of %s were deleted before they could be read", from, to-1, p)
}
