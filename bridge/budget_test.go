package bridge

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wabridge/wabridge/bridge/internal/intake"
	"github.com/wabridge/wabridge/schemas"
)

// expanding gives a delivery each of whose events repeats an ID of that length.
func expanding(items, idBytes int) schemas.Delivery {
	return requestOf(fmt.Sprintf(`{"object":"whatsapp_business_account","entry":[{"id":%q,"changes":[{"field":"messages","value":{"statuses":[{}%s]}}]}]}`,
		strings.Repeat("1", idBytes), strings.Repeat(",{}", items-1)))[0].Delivery
}

func TestASplitWithinAnyBudgetGivesTheSameEventsAndIsChargedForThem(t *testing.T) {
	for _, d := range []schemas.Delivery{expanding(1, 1), expanding(5000, 1), expanding(300, 3000), expanding(100, 20_000), expanding(1200, 60_000)} {
		want := Split(d, Numbers{})
		events := 0
		for _, event := range want.Events {
			events += len(event.JSON)
		}
		for _, bytes := range []int64{1 << 10, 1 << 20, 1 << 30} {
			budget, share := NewBudget(bytes), new(intake.Share)
			got, slab, err := budget.split(t.Context(), d, Numbers{}, 0, share)
			if err != nil || !cmp.Equal(want.Fault, got.Fault) || !reflect.DeepEqual(want.Events, got.Events) {
				t.Fatalf("with %d bytes, %d of %d events are not the same: %v", bytes, len(got.Events), len(want.Events), err)
			}
			if share.Bytes() < int64(events) {
				t.Errorf("%d bytes of events are charged %d", events, share.Bytes())
			}
			slab.Recycle()
			if share.Release(); budget.working.Taken() != 0 {
				t.Errorf("%d bytes stay taken", budget.working.Taken())
			}
		}
	}
}

func TestEventsThatFindNoRoomAreNotMade(t *testing.T) {
	d, budget := expanding(1000, 60_000), NewBudget(64<<20)
	other, err := budget.working.Take(t.Context(), 47<<20)
	if err != nil {
		t.Fatal(err)
	}
	defer other.Release()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err = budget.split(ctx, d, Numbers{}, 0, new(intake.Share))
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, intake.ErrOverloaded) || allocated > 8<<20 {
		t.Errorf("split gave %v, having allocated %d bytes for 60 MB of events", err, allocated)
	}
}
