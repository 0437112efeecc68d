package intake

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestLargeSharesLeaveAQuarterAndBorrowWhatIsBeyond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, lent := NewWorking(64_000), int64(0)
		w.BorrowFrom(func(bytes int64) { lent += bytes })
		take := func(bytes int64) (Share, error) {
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
			defer cancel()
			return w.Take(ctx, bytes)
		}
		giant, err := take(100_000)
		if err != nil || lent != 52_000 {
			t.Fatalf("one that needs more than all gave %v, and borrowed %d", err, lent)
		}
		if _, err := take(1000); !errors.Is(err, ErrOverloaded) {
			t.Errorf("another large one gave %v", err)
		}
		var small []Share
		for share, err := take(500); err == nil; share, err = take(500) {
			small = append(small, share)
		}
		if len(small) != 32 || small[0].TryGrow(1) {
			t.Errorf("%d small ones found room, want 32 and no byte more", len(small))
		}

		giant.ShrinkTo(40_000)
		if lent != 0 || !small[0].TryGrow(7500) || small[1].TryGrow(500) {
			t.Errorf("%d bytes are still lent, or the room that was given back is not what can be had", lent)
		}
		for _, share := range append(small, giant) {
			share.Release()
		}
		if whole, err := take(48_000); err != nil || w.Taken() != 48_000 || whole.TryGrow(1) {
			t.Errorf("after all were released, Take gave %v with %d taken", err, w.Taken())
		}
	})
}
