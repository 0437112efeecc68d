package faults

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	// probePrefix starts the message ID of every probe.
	probePrefix = "wamid.probe."
	probePause  = 300 * time.Millisecond
)

// A lane is the way through one bridge to one partition.
type lane struct {
	replica int
	place
}

func (l lane) String() string {
	return fmt.Sprintf("%s/%d through bridge %d", l.field, l.partition, l.replica)
}

func allLanes() []lane {
	var lanes []lane
	for replica := range replicas {
		for _, field := range fields {
			for partition := range partitions {
				lanes = append(lanes, lane{replica, place{field, partition}})
			}
		}
	}
	return lanes
}

// A prober posts single events down some lanes, and tries each only once. The load cannot show isolation:
// its bodies mix topics and keys, so a trouble anywhere soon has every sender retrying.
type prober struct {
	// stop lets the probes under way be answered.
	stop    context.CancelFunc
	senders sync.WaitGroup

	mu       sync.Mutex
	answered map[lane][]*request
}

func (t *testbed) startProber(ctx context.Context, lanes []lane) *prober {
	p := &prober{answered: map[lane][]*request{}}
	ctx, p.stop = context.WithCancel(ctx)
	for i, l := range lanes {
		name := fmt.Sprintf("%s%d.%d", probePrefix, len(t.probers), i)
		random := rand.New(rand.NewPCG(uint64(len(t.probers)), uint64(i)))
		p.senders.Go(func() { p.send(ctx, t.urls(), l, name, random) })
	}
	t.probers = append(t.probers, p)
	return p
}

func (p *prober) send(ctx context.Context, urls []string, l lane, name string, random *rand.Rand) {
	for n := 0; ctx.Err() == nil; n++ {
		body, events := newProbe(fmt.Sprintf("%s.%d", name, n), l.place, random)
		r := &request{events, []attempt{post(context.WithoutCancel(ctx), urls, l.replica, body, 0)}}
		p.mu.Lock()
		p.answered[l] = append(p.answered[l], r)
		p.mu.Unlock()
		_ = rig.Pause(ctx, probePause)
	}
}

func (p *prober) copyTo(probes map[lane][]*request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.Copy(probes, p.answered)
}

// probes returns all that were sent, since the verdict on losses and order covers them too.
func (t *testbed) probes() []*request {
	var all []*request
	for _, p := range t.probers {
		p.senders.Wait()
		for _, requests := range p.answered {
			all = append(all, requests...)
		}
	}
	return all
}
