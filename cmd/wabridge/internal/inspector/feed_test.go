package inspector

import (
	"strconv"
	"testing"

	"github.com/wabridge/wabridge/topics"
)

func TestAFeedThatNobodyTakesFromKeepsTheNewest(t *testing.T) {
	f := &feed{has: func(topics.Record) bool { return true }}
	added := 0
	for _, fetched := range []int{1, 3 * mostRows, 0, mostRows - 1, 7} {
		for range fetched {
			must(t, f.add(t.Context(), topics.Record{Position: strconv.Itoa(added)}))
			added++
		}
		must(t, f.commit(t.Context()))
	}
	got := f.take()
	if len(got.Rows) != mostRows || got.Skipped != added-mostRows {
		t.Fatalf("of %d records, got %d rows and %d skipped", added, len(got.Rows), got.Skipped)
	}
	for i, r := range got.Rows {
		if want := strconv.Itoa(got.Skipped + i); r.At != want {
			t.Fatalf("row %d is record %s, want %s", i, r.At, want)
		}
	}
	if again := f.take(); len(again.Rows)+again.Skipped > 0 {
		t.Errorf("taken twice: %+v", again)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
