package topics

import (
	"context"
	"iter"
	"time"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/replay"
)

// Range selects stored records.
type Range struct {
	// Topics that do not exist are left out: see [Reader.Absent].
	Topics []string
	// Optional topics are read too if they exist when the reader is opened, and may be read.
	Optional []string
	// Since and Until bound the record's Kafka timestamp. Since is included and Until is not. Zero is no bound.
	Since, Until time.Time
	// Spans, if there are any, are the only offsets to read.
	Spans []Span
	// Last, unless 0, is the most offsets to read of each partition, counted from its end. Spans override it.
	Last int64
	// Progress, if set, hears how many offsets have been dealt with.
	Progress func(done, total int64)
	// Warn, if set, hears of records in the range that cannot be had, and of what else the caller may not expect.
	Warn func(string)
}

func (r Range) internal() replay.Range {
	wanted := replay.Range{Topics: r.Topics, Optional: r.Optional, Since: r.Since, Until: r.Until, Last: r.Last, Progress: r.Progress, Warn: r.Warn}
	for _, span := range r.Spans {
		wanted.Spans = append(wanted.Spans, replay.Span(span))
	}
	return wanted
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
	stored     replay.Record
}

func recordOf(r replay.Record) Record {
	return Record{Position: r.Position, Topic: r.Topic, Time: r.Time, Key: r.Key, Value: r.Value, stored: r}
}

// Header gives the value of a header, or "".
func (r Record) Header(name string) string { return r.stored.Header(name) }

// Headers gives the name and value of each header.
func (r Record) Headers() iter.Seq2[string, string] { return r.stored.Headers() }

// StoredDelivery is a delivery read back from the dead letters or the raw archive.
type StoredDelivery struct {
	schemas.Delivery
	// Position is "<topic>/<partition>/<offset>" of its first record.
	Position string
	// Err says why it cannot be opened, such as a missing part or an unknown format. There is then no body.
	Err error
	// Fault is why it became a dead letter. It is zero in the raw archive.
	Fault schemas.Fault
}

// Reader reads a range once, up to the end offsets that it saw when it was opened. It joins no group.
//
// Each partition is read in order, and partitions are merged by timestamp. Records of aborted transactions are left out.
// If Kafka fails for 30 seconds on end, its methods give up.
type Reader struct{ reader *replay.Reader }

// OpenReader notes where the range begins and ends.
func OpenReader(ctx context.Context, cluster Cluster, wanted Range) (*Reader, error) {
	reader, err := replay.OpenReader(ctx, cluster.internal(), wanted.internal())
	if err != nil {
		return nil, err
	}
	return &Reader{reader}, nil
}

// Close ends the reader's connections.
func (r *Reader) Close() { r.reader.Close() }

// Absent lists the range's topics that did not exist.
func (r *Reader) Absent() []string { return r.reader.Absent() }

// Rest is what has not been dealt with for certain. After a failure, reading the same range with these spans loses nothing.
func (r *Reader) Rest() (rest []Span) {
	for _, span := range r.reader.Rest() {
		rest = append(rest, Span(span))
	}
	return rest
}

// Records calls each for every record of the range. Now and then, and last of all, it calls commit,
// which must make good all that each has taken. Their context outlives ctx by a few seconds.
func (r *Reader) Records(ctx context.Context, each func(context.Context, Record) error, commit func(context.Context) error) error {
	return r.reader.Records(ctx, func(ctx context.Context, record replay.Record) error { return each(ctx, recordOf(record)) }, commit)
}

// Sift calls each for the records of the range whose value passes, in no order. It reads several partitions, and several
// stretches of one, at a time, so passes, each and the range's Warn must be safe for concurrent use. [Reader.Rest] does not follow it.
func (r *Reader) Sift(ctx context.Context, passes func(value []byte) bool, each func(Record) error) error {
	return r.reader.Sift(ctx, passes, func(record replay.Record) error { return each(recordOf(record)) })
}

// Deliveries is [Reader.Records] for dead letters and raw records. It joins parts, and gives every delivery
// that has a record in the range. One that was written again soon after is given once.
func (r *Reader) Deliveries(ctx context.Context, each func(context.Context, StoredDelivery) error, commit func(context.Context) error) error {
	return r.reader.Deliveries(ctx, func(ctx context.Context, d replay.StoredDelivery) error { return each(ctx, StoredDelivery(d)) }, commit)
}

// Follow is [Reader.Records] for what is written after the reader's end, whatever its time, until ctx ends or Kafka fails.
// It takes in the range's topics and partitions as they come to exist, and reads a topic that is made again from its start.
func (r *Reader) Follow(ctx context.Context, each func(context.Context, Record) error, commit func(context.Context) error) error {
	return r.reader.Follow(ctx, func(ctx context.Context, record replay.Record) error { return each(ctx, recordOf(record)) }, commit)
}

// CopyTo writes the records that keep accepts to a topic, and counts those that Kafka acknowledged.
// A copy has the same key, headers and value, the header replayed_from, and the time of writing.
// A missing topic is made as the config's layout says, if it allows that, and the range's Warn hears of it.
func (r *Reader) CopyTo(ctx context.Context, config ProducerConfig, topic string, keep func(Record) bool) (int, error) {
	return r.reader.CopyTo(ctx, config.internal(), topic, func(record replay.Record) bool { return keep(recordOf(record)) })
}
