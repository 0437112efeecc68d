package replay

import (
	"container/heap"
	"context"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// fetchBudget is shared by the partitions. A broker sends one batch whatever the limit.
	fetchBudget   = 1 << 20
	smallestFetch = 32 << 10
	// A step is what is handed out between two commits: the most that a failure makes the next run repeat.
	stepBytes   = 2 << 20
	stepRecords = 2000
	// interruptGrace lets the step in hand finish, so that going on after an interrupt repeats nothing.
	interruptGrace = 5 * time.Second
)

// Records calls each for every record of the range. Now and then, and last of all, it calls commit,
// which must make good all that each has taken. Their context outlives ctx by a few seconds.
func (r *Reader) Records(ctx context.Context, each func(context.Context, Record) error, commit func(context.Context) error) error {
	return r.scan(ctx, scanner{commit: commit, each: func(ctx context.Context, _ *cursor, record *kgo.Record) error {
		if !r.inTime(record.Timestamp) {
			return nil
		}
		return each(ctx, recordOf(record))
	}})
}

// scanner takes every record up to the cursors' ends. A timestamp past the range does not end the scan, since the next may be earlier.
type scanner struct {
	each   func(context.Context, *cursor, *kgo.Record) error
	commit func(context.Context) error
	// finish, if set, comes after the last record and before the last commit.
	finish func(context.Context) error
	// held, if set, gives the first offsets that each has taken but commit does not cover.
	held func() map[*cursor]int64
}

func (r *Reader) scan(ctx context.Context, s scanner) error {
	graceful, cancel := withGrace(ctx, interruptGrace)
	defer cancel()

	var queue cursorQueue
	for _, c := range r.cursors {
		if c.fetched < c.end {
			queue = append(queue, c)
		}
	}
	maxBytes := int32(max(smallestFetch, fetchBudget/max(1, len(queue))))
	heap.Init(&queue)

	for {
		readErr := r.step(ctx, graceful, &queue, maxBytes, s)
		if readErr != nil && ctx.Err() == nil {
			return readErr
		}
		if len(queue) == 0 && readErr == nil && s.finish != nil {
			if err := s.finish(graceful); err != nil {
				return err
			}
		}
		if err := s.commit(graceful); err != nil {
			return err
		}
		r.settle(s)
		if readErr != nil || len(queue) == 0 {
			return readErr
		}
	}
}

// step hands out records. A cursor moves past a record only once it has been taken.
func (r *Reader) step(ctx, graceful context.Context, queue *cursorQueue, maxBytes int32, s scanner) error {
	for records, size := 0, 0; len(*queue) > 0 && records < stepRecords && size < stepBytes; {
		if err := ctx.Err(); err != nil {
			return err
		}
		c := (*queue)[0]
		if len(c.ahead) > 0 {
			record := c.ahead[0]
			if err := s.each(graceful, c, record); err != nil {
				return err
			}
			c.ahead = c.ahead[1:]
			records, size = records+1, size+len(record.Value)
		} else if err := r.fill(ctx, c, maxBytes); err != nil {
			return err
		}
		if c.position() < c.end {
			heap.Fix(queue, 0)
		} else {
			c.ahead = nil
			heap.Pop(queue)
		}
	}
	return nil
}

func (r *Reader) settle(s scanner) {
	var held map[*cursor]int64
	if s.held != nil {
		held = s.held()
	}
	var done, total int64
	for _, c := range r.cursors {
		c.settled = c.position()
		if offset, ok := held[c]; ok {
			c.settled = min(c.settled, offset)
		}
		c.settled = max(c.settled, c.from)
		done, total = done+max(0, c.position()-c.from), total+c.end-c.from
	}
	if r.wanted.Progress != nil {
		r.wanted.Progress(done, total)
	}
}

// withGrace gives a context that ends some time after its parent.
func withGrace(parent context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(parent))
	stop := context.AfterFunc(parent, func() { time.AfterFunc(grace, cancel) })
	return ctx, func() { stop(); cancel() }
}

// cursorQueue is a heap with the earliest next record on top. A cursor that must fetch comes before all, since its next may be earlier still.
type cursorQueue []*cursor

func (q cursorQueue) Len() int      { return len(q) }
func (q cursorQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }

func (q cursorQueue) Less(i, j int) bool {
	a, b := q[i], q[j]
	if len(a.ahead) == 0 || len(b.ahead) == 0 {
		return len(a.ahead) < len(b.ahead)
	}
	if order := a.ahead[0].Timestamp.Compare(b.ahead[0].Timestamp); order != 0 {
		return order < 0
	}
	// Deliveries that were drained together share a timestamp, and are spread over the partitions.
	if order := strings.Compare(receivedAtOf(a.ahead[0]), receivedAtOf(b.ahead[0])); order != 0 {
		return order < 0
	}
	return kafka.ComparePartitions(a.TopicPartition, b.TopicPartition) < 0
}

func receivedAtOf(r *kgo.Record) string {
	return Record{headers: r.Headers}.Header(kafka.HeaderReceivedAt)
}

func (q *cursorQueue) Push(c any) { *q = append(*q, c.(*cursor)) }

func (q *cursorQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
