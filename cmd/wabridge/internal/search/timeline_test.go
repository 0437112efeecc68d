package search

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestATimelineLargerThanItsMemoryIsWholeAndInOrder(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	const count, budget = 3000, 10_000
	found := newTimeline(budget)
	defer found.close()
	var want, got []string
	for n := range count {
		want = append(want, fmt.Sprint("event ", n))
	}
	// Each comes twice, the second time so much later that only its ID gives it away.
	for _, n := range rand.Perm(2 * count) {
		head := eventHead{ID: fmt.Sprint(n % count), ReceivedAt: time.Unix(int64(n-count/2), 0)}
		if err := found.addEvent(head, rankFirst, fmt.Sprint("t/0/", n), fmt.Append(nil, "event ", n)); err != nil {
			t.Fatal(err)
		}
	}
	err := found.drain(t.Context(), func(m Match) error {
		if found.byID.size+found.byTime.size > budget {
			t.Fatalf("it holds %d bytes", found.byID.size+found.byTime.size)
		}
		got = append(got, string(m.Event))
		return nil
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d events, from %q (%v)", len(got), got[:min(5, len(got))], err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("the temporary folder shows %v (%v)", left, err)
	}
}

func TestATimelineThatCannotSpillSaysSo(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	found := newTimeline(1)
	defer found.close()
	if err := found.addEvent(eventHead{ID: "1"}, rankFirst, "t/0/0", nil); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
