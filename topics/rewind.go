package topics

import (
	"context"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
	"github.com/wabridge/wabridge/topics/internal/rewind"
)

// Rewind says where to move a consumer group.
type Rewind struct {
	Group string
	// Fields name the topics; one that has none of its own names that of [Unknown].
	// With none, they are those of the layout's prefix that the group has offsets for.
	Fields []string
	Since  time.Time
	DryRun bool
}

// Move is the change of a group's offset in one partition.
type Move struct {
	Topic     string
	Partition int32
	// Old is -1 if the group had no offset.
	Old, New int64
	// Oldest is the first offset that has not been deleted.
	Oldest int64
}

// Run moves the group to the first record of each partition that is stamped at or after Since, or else to the end.
// It refuses a share group, and one with live members. If it returns moves with an error, any of them may have been made.
func (w Rewind) Run(ctx context.Context, cluster Cluster, layout Layout) (moves []Move, err error) {
	made, err := rewind.Rewind(w).Run(ctx, cluster.internal(), kafka.Layout(layout))
	for _, move := range made {
		moves = append(moves, Move(move))
	}
	return moves, err
}
