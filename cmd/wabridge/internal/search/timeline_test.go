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

func TestStatusesWithNoTimeOfTheirOwnGoByTheLifeOfTheirMessage(t *testing.T) {
	found := newTimeline(sortBudget)
	defer found.close()
	for second, name := range []string{"a read", "b sent", "a delivered", "a sent", "a read", "b failed"} {
		message, status, _ := strings.Cut(name, " ")
		head := eventHead{ID: fmt.Sprintf("%32s", name), Kind: "status", Type: status, MessageID: message, ReceivedAt: time.Unix(int64(second), 0)}
		if err := found.addEvent(head, rankOf(head, Term{}), fmt.Sprint("t/0/", second), []byte(name)); err != nil {
			t.Fatal(err)
		}
	}
	var got []string
	err := found.drain(t.Context(), func(m Match) error {
		got = append(got, fmt.Sprintf("%s at %d", m.Event, m.Time.Unix()))
		return nil
	})
	if want := []string{"b sent at 1", "a sent at 3", "a delivered at 2", "a read at 0", "b failed at 5"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (%v), want %q", got, err, want)
	}
}
