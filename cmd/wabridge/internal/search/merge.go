package search

import (
	"bufio"
	"bytes"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// merge gives the entries of a file's sorted runs in the order of their keys. The runs share the budget.
func merge(file io.ReaderAt, runEnds []int64, budget int, each func(entry) error) error {
	var queue runQueue
	var start int64
	for _, end := range runEnds {
		r := &run{in: bufio.NewReaderSize(io.NewSectionReader(file, start, end-start), budget/len(runEnds))}
		if r.key, start = r.piece(), end; r.err != nil {
			return r.failure()
		}
		heap.Push(&queue, r)
	}
	for len(queue) > 0 {
		r := queue[0]
		e := entry{r.key, r.piece()}
		if r.err != nil {
			return r.failure()
		}
		if err := each(e); err != nil {
			return err
		}
		switch r.key = r.piece(); {
		case r.err == nil:
			heap.Fix(&queue, 0)
		case errors.Is(r.err, io.EOF):
			heap.Pop(&queue)
		default:
			return r.failure()
		}
	}
	return nil
}

// run reads one sorted run. It looks ahead by a key alone, since a value may be a whole body.
type run struct {
	in  *bufio.Reader
	key []byte
	err error
}

func (r *run) piece() []byte {
	var size uint64
	if size, r.err = binary.ReadUvarint(r.in); r.err != nil {
		return nil
	}
	piece := make([]byte, size)
	_, r.err = io.ReadFull(r.in, piece)
	return piece
}

func (r *run) failure() error {
	return fmt.Errorf("read the matches back from a temporary file: %w", r.err)
}

// runQueue is a heap with the least key on top.
type runQueue []*run

func (q runQueue) Len() int           { return len(q) }
func (q runQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q runQueue) Less(i, j int) bool { return bytes.Compare(q[i].key, q[j].key) < 0 }
func (q *runQueue) Push(r any)        { *q = append(*q, r.(*run)) }

func (q *runQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
