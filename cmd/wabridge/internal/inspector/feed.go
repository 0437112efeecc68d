package inspector

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// batch is rows, oldest first, and how many before them were left out.
type batch struct {
	Rows    []row `json:"rows"`
	Skipped int   `json:"skipped"`
}

// feed holds the newest rows between a reader and a browser.
type feed struct {
	layout topics.Layout
	has    func(topics.Record) bool
	// fetched is the reader's alone. Waiting for its commit saves decoding what would be skipped.
	fetched []topics.Record

	mu      sync.Mutex
	waiting batch
	heardAt time.Time
}

func (f *feed) add(_ context.Context, r topics.Record) error {
	// The first part of a delivery stands for them all.
	if part := r.Header("part"); f.has(r) && (part == "" || part == "1") {
		f.fetched = append(f.fetched, r)
	}
	return nil
}

func (f *feed) commit(context.Context) error {
	// A fetch has its records by partition.
	slices.SortStableFunc(f.fetched, func(a, b topics.Record) int { return a.Time.Compare(b.Time) })
	skipped := max(0, len(f.fetched)-mostRows)
	var rows []row
	for _, r := range f.fetched[skipped:] {
		rows = append(rows, rowOf(f.layout, r))
	}
	f.fetched = nil

	f.mu.Lock()
	defer f.mu.Unlock()
	overflow := max(0, len(f.waiting.Rows)+len(rows)-mostRows)
	f.waiting = batch{Rows: append(f.waiting.Rows[overflow:], rows...), Skipped: f.waiting.Skipped + skipped + overflow}
	f.heardAt = time.Now()
	return nil
}

func (f *feed) take() batch {
	f.mu.Lock()
	defer f.mu.Unlock()
	taken := f.waiting
	taken.Rows, f.waiting = orEmpty(taken.Rows), batch{}
	return taken
}

func (f *feed) markHeard() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.heardAt = time.Now()
}

// silence is the time since the reader last got an answer, with or without records.
func (f *feed) silence() time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	return time.Since(f.heardAt)
}

// orEmpty keeps a list from becoming null in JSON.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
