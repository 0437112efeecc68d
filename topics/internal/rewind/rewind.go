// Package rewind moves a consumer group to a point in time.
package rewind

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Rewind is topics.Rewind, which explains its members.
type Rewind struct {
	Group  string
	Fields []string
	Since  time.Time
	DryRun bool
}

// Move is topics.Move, which explains its members.
type Move struct {
	Topic     string
	Partition int32
	Old, New  int64
	Oldest    int64
}

// Run moves the group to the first record of each partition that is stamped at or after Since, or else to the end.
// It refuses a group with live members. If it returns moves with an error, any of them may have been made.
func (w Rewind) Run(ctx context.Context, cluster kafka.Cluster, layout kafka.Layout) ([]Move, error) {
	q, err := kafka.NewAdminClient(ctx, cluster)
	if err != nil {
		return nil, err
	}
	defer q.Client.Close()

	if err := w.checkGroup(ctx, q); err != nil {
		return nil, err
	}
	moves, err := w.plan(ctx, q, layout)
	if err != nil || w.DryRun {
		return moves, err
	}
	return moves, w.commit(ctx, q, moves)
}

func (w Rewind) plan(ctx context.Context, q *kafka.AdminClient, layout kafka.Layout) ([]Move, error) {
	var committed kadm.OffsetResponses
	err := q.Retry(ctx, func(ctx context.Context) (err error) {
		if committed, err = q.Admin.FetchOffsets(ctx, w.Group); err != nil {
			return err
		}
		return committed.Error()
	})
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("read the offsets of the group %q: %w", w.Group, err)
	}
	topics, err := w.topics(ctx, q, layout, committed)
	if err != nil {
		return nil, err
	}
	// The ends come first, so that a record written between the two questions is not stepped over.
	ends, err := q.Offsets(ctx, q.Admin.ListCommittedOffsets, topics...)
	if err != nil {
		return nil, err
	}
	oldest, err := q.Offsets(ctx, q.Admin.ListStartOffsets, topics...)
	if err != nil {
		return nil, err
	}
	firsts, err := q.Offsets(ctx, q.FirstSince(w.Since), topics...)
	if err != nil {
		return nil, err
	}

	var moves []Move
	for _, p := range slices.SortedFunc(maps.Keys(ends), kafka.ComparePartitions) {
		move := Move{Topic: p.Topic, Partition: p.Partition, Old: -1, New: min(firsts[p], ends[p]), Oldest: oldest[p]}
		if old, ok := committed.Lookup(p.Topic, p.Partition); ok {
			move.Old = old.At
		}
		moves = append(moves, move)
	}
	return moves, nil
}

func (w Rewind) topics(ctx context.Context, q *kafka.AdminClient, layout kafka.Layout, committed kadm.OffsetResponses) ([]string, error) {
	var names []string
	for _, field := range w.Fields {
		if layout.SharesUnknown(field) {
			field = kafka.Unknown
		}
		names = append(names, layout.Topic(field))
	}
	if len(w.Fields) == 0 {
		for topic := range committed {
			// With another dot it belongs to a longer prefix, such as whatsapp.staging.
			field, ours := strings.CutPrefix(topic, layout.Topic(""))
			if ours && (!strings.Contains(field, ".") || slices.Contains(layout.ExtraFields, field)) {
				names = append(names, topic)
			}
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("the group %q has no offsets in %s: check its name, or name the fields to start it on", w.Group, layout.Topic("*"))
	}
	details, err := q.Existing(ctx, names...)
	if err != nil {
		return nil, err
	}
	if absent := slices.Compact(slices.DeleteFunc(names, details.Has)); len(absent) > 0 && (len(w.Fields) > 0 || len(details) == 0) {
		return nil, fmt.Errorf("there is no topic %s", strings.Join(absent, ", "))
	}
	return slices.Sorted(maps.Keys(details)), nil
}

func (w Rewind) commit(ctx context.Context, q *kafka.AdminClient, moves []Move) error {
	var offsets kadm.Offsets
	for _, move := range moves {
		offsets.AddOffset(move.Topic, move.Partition, move.New, -1)
	}
	err := q.Retry(ctx, func(ctx context.Context) error { return q.Admin.CommitAllOffsets(ctx, w.Group, offsets) })
	if errors.Is(err, kerr.UnknownMemberID) || errors.Is(err, kerr.RebalanceInProgress) {
		return fmt.Errorf("the group %q has just gained live members: stop its consumers first", w.Group)
	}
	if err != nil {
		return fmt.Errorf("commit the offsets of the group %q: %w", w.Group, err)
	}
	return nil
}
