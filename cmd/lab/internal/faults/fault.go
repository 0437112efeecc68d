package faults

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"golang.org/x/sync/errgroup"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// A fault breaks something, and starts again whatever it stopped.
type fault struct {
	// name is how a user asks for it.
	name, description string
	inject            func(*testbed, context.Context) error
}

var sorts = []fault{
	{"kill-bridge", "kill a bridge", (*testbed).killBridge},
	{"kill-cut-off", "kill a bridge that is cut off from Kafka", (*testbed).killCutOffBridge},
	{"kill-catching-up", "kill a bridge that is catching up", (*testbed).killRecoveringBridge},
	{"restart-bridge", "restart a bridge with SIGTERM", (*testbed).restartBridge},
	{"kill-leader", "kill a leader", (*testbed).killLeader},
	{"kill-cluster", "kill the whole cluster", (*testbed).killCluster},
	{"cut", "cut connections to Kafka", (*testbed).cutConnections},
	{"silence", "silence the network", (*testbed).silenceNetwork},
	{"freeze", "freeze a broker that one partition needs", (*testbed).freezeBroker},
	{"acl", "revoke Write on one topic", (*testbed).revokeWrite},
	{"min-isr", "leave one topic short of min.insync.replicas", (*testbed).starveTopic},
}

// Sorts names the sorts of fault.
func Sorts() []string {
	var names []string
	for _, f := range sorts {
		names = append(names, f.name)
	}
	return names
}

func sortsNamed(names []string) ([]fault, error) {
	if len(names) == 0 {
		return nil, errors.New("no sort of fault is chosen")
	}
	var chosen []fault
	for _, name := range names {
		i := slices.Index(Sorts(), name)
		if i < 0 {
			return nil, fmt.Errorf("no fault is called %q: want one of %s", name, strings.Join(Sorts(), ", "))
		}
		chosen = append(chosen, sorts[i])
	}
	return chosen, nil
}

// schedule deals each of the faults in a shuffled order, over and over.
func schedule(faults []fault, random *rand.Rand) iter.Seq[fault] {
	return func(yield func(fault) bool) {
		for {
			for _, i := range random.Perm(len(faults)) {
				if !yield(faults[i]) {
					return
				}
			}
		}
	}
}

func (t *testbed) killBridge(ctx context.Context) error {
	defer t.slowNetwork()()
	t.linger(ctx, 500*time.Millisecond)
	return t.killAndLaunch(ctx, t.anyBridge())
}

// killCutOffBridge catches a 200 that came too early: what the bridge holds only in memory cannot have left it.
func (t *testbed) killCutOffBridge(ctx context.Context) error {
	t.eachProxy((*rig.Proxy).Silence)
	defer t.eachProxy((*rig.Proxy).Resume)
	t.linger(ctx, 2*time.Second)
	err := t.killAndLaunch(ctx, t.anyBridge())
	t.linger(ctx, time.Second)
	t.eachProxy((*rig.Proxy).Cut)
	return err
}

func (t *testbed) killRecoveringBridge(ctx context.Context) error {
	defer t.slowNetwork()()
	t.eachProxy((*rig.Proxy).Silence)
	t.linger(ctx, 3*time.Second)
	t.eachProxy((*rig.Proxy).Resume)
	t.linger(ctx, 150*time.Millisecond)
	return t.killAndLaunch(ctx, t.anyBridge())
}

func (t *testbed) killAndLaunch(ctx context.Context, bridge *rig.Bridge) error {
	if err := bridge.Err(); err != nil {
		return err
	}
	bridge.Kill()
	t.linger(ctx, 500*time.Millisecond)
	return bridge.Launch()
}

func (t *testbed) restartBridge(ctx context.Context) error {
	defer t.slowNetwork()()
	t.linger(ctx, 500*time.Millisecond)
	bridge := t.anyBridge()
	if bridge.Stop(ctx) != nil {
		return bridge.Err()
	}
	return bridge.Launch()
}

// killLeader starts the leader of a busy partition again once another node has taken over.
func (t *testbed) killLeader(ctx context.Context) error {
	partition, err := t.anyBusyPartition(ctx)
	if err != nil {
		return err
	}
	leader := t.kafka.Nodes[partition.Leader]
	leader.Kill()
	_, err = t.awaitPartition(ctx, t.neighbour(partition.Leader), partition.Partition, func(p kadm.PartitionDetail) bool {
		return p.Leader >= 0 && p.Leader != partition.Leader
	})
	if err != nil {
		return err
	}
	return leader.Start(ctx)
}

// killCluster also takes the figures that are about an outage: its period, and the drain after it.
func (t *testbed) killCluster(ctx context.Context) error {
	from := time.Now()
	for _, node := range t.kafka.Nodes {
		node.Kill()
	}
	t.linger(ctx, 4*time.Second)

	group, ctx := errgroup.WithContext(ctx)
	drains := make([]drain, len(t.bridges))
	if t.spool {
		for i, bridge := range t.bridges {
			group.Go(func() (err error) {
				drains[i], err = watchDrain(ctx, bridge)
				return err
			})
		}
	}
	group.Go(func() error {
		var starts errgroup.Group
		for _, node := range t.kafka.Nodes {
			starts.Go(func() error { return node.Start(ctx) })
		}
		err := starts.Wait()
		t.outages = append(t.outages, period{from, time.Now()})
		return err
	})
	err := group.Wait()
	for _, d := range drains {
		t.drain.add(d)
	}
	return err
}

// cutConnections loses writes on their way to Kafka, and acknowledgements on their way back.
func (t *testbed) cutConnections(ctx context.Context) error {
	defer t.slowNetwork()()
	for range 4 {
		t.linger(ctx, 600*time.Millisecond)
		t.eachProxy((*rig.Proxy).Cut)
	}
	return nil
}

// silenceNetwork outlasts the bridge's wait for Kafka, and then delivers writes that it has given up on.
func (t *testbed) silenceNetwork(ctx context.Context) error {
	t.eachProxy((*rig.Proxy).Silence)
	defer t.eachProxy((*rig.Proxy).Resume)
	t.linger(ctx, time.Second)
	return rig.Pause(ctx, 5*time.Second)
}
