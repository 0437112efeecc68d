package faults

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// A fault breaks something, and starts again whatever it stopped.
type fault struct {
	name   string
	inject func(*testbed, context.Context) error
}

var sorts = []fault{
	{"kill a bridge", (*testbed).killBridge},
	{"kill a bridge that is cut off from Kafka", (*testbed).killCutOffBridge},
	{"kill a bridge that is catching up", (*testbed).killRecoveringBridge},
	{"restart a bridge with SIGTERM", (*testbed).restartBridge},
	{"kill a leader", (*testbed).killLeader},
	{"freeze a leader", (*testbed).freezeLeader},
	{"kill the whole cluster", (*testbed).killCluster},
	{"cut connections to Kafka", (*testbed).cutConnections},
	{"silence the network", (*testbed).silenceNetwork},
}

// Sorts is how many sorts of fault there are. That many faults include each once.
func Sorts() int { return len(sorts) }

// schedule deals every sort in a shuffled order, over and over.
func schedule(random *rand.Rand) iter.Seq[fault] {
	return func(yield func(fault) bool) {
		for {
			for _, i := range random.Perm(len(sorts)) {
				if !yield(sorts[i]) {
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

func (t *testbed) killLeader(ctx context.Context) error {
	leader, err := t.depose(ctx, func(n *apachekafka.Node) error { n.Kill(); return nil })
	if err != nil {
		return err
	}
	return leader.Start(ctx)
}

func (t *testbed) freezeLeader(ctx context.Context) error {
	leader, err := t.depose(ctx, (*apachekafka.Node).Freeze)
	if err != nil {
		return err
	}
	t.linger(ctx, time.Second)
	return leader.Thaw()
}

// depose strikes the leader of a busy partition, and returns it once another node has taken over.
func (t *testbed) depose(ctx context.Context, strike func(*apachekafka.Node) error) (*apachekafka.Node, error) {
	nodes, partition := t.kafka.Nodes, t.random.Int32N(partitions)
	leaderOtherThan := func(old int, witness *apachekafka.Node) (leader int, err error) {
		err = rig.Until(ctx, func() error {
			topics, err := t.topicsSeenBy(ctx, witness)
			if err != nil {
				return err
			}
			if leader = int(topics[t.prefix+".messages"].Partitions[partition].Leader); leader < 0 || leader == old {
				return fmt.Errorf("partition %d has no new leader", partition)
			}
			return nil
		})
		return leader, err
	}
	leader, err := leaderOtherThan(-1, nodes[0])
	if err != nil {
		return nil, err
	}
	if err := strike(nodes[leader]); err != nil {
		return nil, err
	}
	_, err = leaderOtherThan(leader, nodes[(leader+1)%len(nodes)])
	return nodes[leader], err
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
