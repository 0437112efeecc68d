package inspector

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/wabridge/wabridge/topics"
)

// position is where a record is.
type position struct {
	topic     string
	partition int32
	offset    int64
}

func parsePosition(text string) (position, error) {
	if parts := strings.Split(text, "/"); len(parts) == 3 {
		partition, badPartition := strconv.ParseUint(parts[1], 10, 31)
		offset, badOffset := strconv.ParseUint(parts[2], 10, 62)
		if badPartition == nil && badOffset == nil {
			return position{parts[0], int32(partition), int64(offset)}, nil
		}
	}
	return position{}, badRequestf("%.80q is not TOPIC/PARTITION/OFFSET", text)
}

func (p position) String() string { return fmt.Sprintf("%s/%d/%d", p.topic, p.partition, p.offset) }

func (p position) through(end int64) topics.Span {
	return topics.Span{Topic: p.topic, Partition: p.partition, From: p.offset, To: end}
}

// storedRecord is a record with its whole value, which for a delivery may lie in several.
type storedRecord struct {
	topics.Record
	// lack, if not nil, says why the value is only this record's own.
	lack error
}

// partsReach is how many offsets after a delivery's first part are searched for the others.
const partsReach = 10_000

func (in *inspector) load(ctx context.Context, where string) (stored storedRecord, err error) {
	at, err := parsePosition(where)
	if err != nil {
		return stored, err
	}
	if !in.mayRead(at.topic) {
		return stored, badRequestf("%.80q is not one of the bridge's topics", at.topic)
	}
	wanted := topics.Range{Topics: []string{at.topic}}
	spans, _, err := in.stored(ctx, wanted)
	if err != nil {
		return stored, err
	}
	gone := problemf(http.StatusNotFound, "not_found", "there is no record at %s; retention may have deleted it", at)
	i := slices.IndexFunc(spans, func(s topics.Span) bool {
		return s.Partition == at.partition && s.From <= at.offset && at.offset < s.To
	})
	if i < 0 {
		return stored, gone
	}
	wanted.Spans = []topics.Span{at.through(at.offset + 1)}
	if err := readRecords(ctx, in.Cluster, wanted, func(r topics.Record) error { stored.Record = r; return nil }); err != nil {
		return stored, err
	}
	if stored.Position == "" {
		return stored, gone
	}
	if parts := stored.Header("parts"); parts == "" || parts == "1" {
		return stored, nil
	}
	wanted.Spans = []topics.Span{at.through(min(spans[i].To, at.offset+partsReach))}
	err = stored.join(ctx, in.Cluster, wanted)
	return stored, err
}

var errJoined = errors.New("the delivery is whole")

// join puts the delivery's body in place of the value of its part.
func (s *storedRecord) join(ctx context.Context, cluster topics.Cluster, wanted topics.Range) error {
	reader, err := topics.OpenReader(ctx, cluster, wanted)
	if err != nil {
		return err
	}
	defer reader.Close()
	s.lack = errors.New("its other parts were not found")
	err = reader.Deliveries(ctx, func(_ context.Context, d topics.StoredDelivery) error {
		if d.ID != string(s.Key) {
			return nil
		}
		if s.lack = d.Err; s.lack == nil {
			s.Value = d.Body
			return errJoined
		}
		return nil // it may have been written again
	}, commitNothing)
	if errors.Is(err, errJoined) {
		return nil
	}
	return err
}

func readRecords(ctx context.Context, cluster topics.Cluster, wanted topics.Range, each func(topics.Record) error) error {
	reader, err := topics.OpenReader(ctx, cluster, wanted)
	if err != nil {
		return err
	}
	defer reader.Close()
	return reader.Records(ctx, func(_ context.Context, r topics.Record) error { return each(r) }, commitNothing)
}

func commitNothing(context.Context) error { return nil }
