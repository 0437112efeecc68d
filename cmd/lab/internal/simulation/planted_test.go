package simulation

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// Each bug is looked for in ordinary seeds. Those that lack what it needs to show are passed over, to save time.
func TestFindsPlantedBugs(t *testing.T) {
	const mostRuns = 30
	bugs := []struct {
		name    string
		planted Options
		spool   bool
		needs   []Kind
		fails   Check
	}{
		{"a skipped fsync", inDisk[skipsFileSync](), true, []Kind{PowerCut, Outage}, NothingLost},
		{"a skipped fsync of the folder", inDisk[skipsFolderSync](), true, []Kind{PowerCut, Outage}, NothingLost},
		{"a 200 before the ack", inPublisher(answerEarly), false, []Kind{Kill, TopicStall}, NothingLost},
		{"a reorder", inPublisher(reverseEvents), false, nil, InOrder},
		{"a second write", inPublisher(publishTwice), true, nil, FewDuplicates},
		{"one request at a time", inPublisher(takeTurns), false, []Kind{PartitionStall}, TroubleStaysSmall},
		{"readiness that never returns", Options{WrapPublisher: newStaysUnready}, false, []Kind{Outage}, Recovers},
	}
	for _, bug := range bugs {
		t.Run(bug.name, func(t *testing.T) {
			for seed, runs := uint64(1), 0; runs < mostRuns; seed++ {
				plan := NewPlan(seed)
				if plan.Spool != bug.spool || !strikesWithAll(plan, bug.needs) {
					continue
				}
				runs++
				if breaches := simulate(t, plan, bug.planted).Breaches[bug.fails]; breaches != nil {
					t.Logf("found in run %d, seed %d: %s", runs, seed, breaches[0])
					return
				}
			}
			t.Errorf("%q held in %d runs", bug.fails, mostRuns)
		})
	}
}

func strikesWithAll(plan Plan, kinds []Kind) bool {
	return !slices.ContainsFunc(kinds, func(kind Kind) bool {
		return !slices.ContainsFunc(plan.Faults, func(f Fault) bool { return f.Kind == kind })
	})
}

func inDisk[Bug interface {
	~struct{ bridge.SpoolDisk }
	bridge.SpoolDisk
}]() Options {
	return Options{WrapDisk: func(disk bridge.SpoolDisk) bridge.SpoolDisk { return Bug{disk} }}
}

type skipsFolderSync struct{ bridge.SpoolDisk }

func (skipsFolderSync) SyncFolder(string) error { return nil }

type skipsFileSync struct{ bridge.SpoolDisk }

func (d skipsFileSync) Create(path string) (bridge.SpoolFile, error) {
	file, err := d.SpoolDisk.Create(path)
	return neverSynced{file}, err
}

type neverSynced struct{ bridge.SpoolFile }

func (neverSynced) Sync() error { return nil }

type publishFunc func(context.Context, []schemas.Batch) error

type withPublish struct {
	bridge.Publisher
	publish publishFunc
}

func (p withPublish) Publish(ctx context.Context, batches []schemas.Batch) error {
	return p.publish(ctx, batches)
}

func inPublisher(bug func(publishFunc) publishFunc) Options {
	return Options{WrapPublisher: func(next bridge.Publisher) bridge.Publisher { return withPublish{next, bug(next.Publish)} }}
}

func answerEarly(publish publishFunc) publishFunc {
	return func(ctx context.Context, batches []schemas.Batch) error {
		delivery := batches[0].Delivery
		delivery.Body = bytes.Clone(delivery.Body)
		go func() { _ = publish(ctx, []schemas.Batch{bridge.Split(delivery, bridge.Numbers{})}) }()
		return nil
	}
}

func reverseEvents(publish publishFunc) publishFunc {
	return func(ctx context.Context, batches []schemas.Batch) error {
		slices.Reverse(batches[0].Events)
		return publish(ctx, batches)
	}
}

func publishTwice(publish publishFunc) publishFunc {
	return func(ctx context.Context, batches []schemas.Batch) error {
		_ = publish(ctx, batches)
		return publish(ctx, batches)
	}
}

// takeTurns also keeps its turn for as long as it may after a failure, as a shared backoff would.
func takeTurns(publish publishFunc) publishFunc {
	turn := make(chan struct{}, 1)
	return func(ctx context.Context, batches []schemas.Batch) error {
		turn <- struct{}{}
		defer func() { <-turn }()
		err := publish(ctx, batches)
		if err != nil {
			<-ctx.Done()
		}
		return err
	}
}

type staysUnready struct {
	bridge.Publisher
	mu       sync.Mutex
	wasReady bool
	cause    error
}

func newStaysUnready(next bridge.Publisher) bridge.Publisher { return &staysUnready{Publisher: next} }

func (p *staysUnready) Ready() error {
	err := p.Publisher.Ready()
	p.mu.Lock()
	defer p.mu.Unlock()
	if err == nil {
		p.wasReady = true
	} else if p.wasReady {
		p.cause = err
	}
	return cmp.Or(p.cause, err)
}
