package bridge

import (
	"context"

	"github.com/wabridge/wabridge/bridge/internal/intake"
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/schemas"
)

const defaultInflightBytes = 64 << 20

// Budget bounds the memory of deliveries, from when they are split until they are durable. Give a
// [Handler] and its [Spool] the same one. A delivery that needs more than all of it is still served, alone.
type Budget struct{ working *intake.Working }

// NewBudget has that many bytes.
func NewBudget(bytes int64) *Budget { return &Budget{intake.NewWorking(bytes)} }

// foreseenCost is what the events of a usual body take. The share grows if they take more.
func foreseenCost(body []byte) int64 { return 2*int64(len(body)) + 2<<10 }

// split is [Split] with all of its memory taken beforehand. The share keeps that of the events, and held bytes beside it.
func (b *Budget) split(ctx context.Context, d schemas.Delivery, numbers Numbers, held int64, share *intake.Share) (schemas.Batch, *normalize.Slab, error) {
	scratch := normalize.ScratchCost(d.Body)
	// The second time round the size is known, and all of it is waited for.
	for size := (normalize.Size{Bytes: foreseenCost(d.Body)}); ; share.Release() {
		var err error
		if *share, err = b.working.Take(ctx, held+scratch+size.Bytes); err != nil {
			return schemas.Batch{}, nil, err
		}
		var batch schemas.Batch
		if batch, size = splitWithin(d, numbers, size, share); size.Fits {
			share.ShrinkTo(held + size.Bytes)
			return batch, size.Slab, nil
		}
		size.Slab.Recycle()
	}
}

// splitSome splits the first delivery, and as many more as there is room for at once, until their events take enough.
func (b *Budget) splitSome(ctx context.Context, deliveries []schemas.Delivery, numbers Numbers, enough int64) (_ []schemas.Batch, release func(), _ error) {
	share := new(intake.Share)
	first, _, err := b.split(ctx, deliveries[0], numbers, 0, share)
	if err != nil {
		return nil, nil, err
	}
	batches := []schemas.Batch{first}
	for _, d := range deliveries[1:] {
		held, foreseen := share.Bytes(), normalize.Size{Bytes: foreseenCost(d.Body)}
		if held >= enough || !share.TryGrow(normalize.ScratchCost(d.Body)+foreseen.Bytes) {
			break
		}
		batch, size := splitWithin(d, numbers, foreseen, share)
		if !size.Fits {
			share.ShrinkTo(held)
			break
		}
		share.ShrinkTo(held + size.Bytes)
		batches = append(batches, batch)
	}
	return batches, share.Release, nil
}
