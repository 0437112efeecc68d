package faults

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	replicas   = 2
	partitions = 3
	// recoveryTimeout bounds one fault with the recovery from it.
	recoveryTimeout = 3 * time.Minute
)

// testbed is two bridges that reach three Kafka nodes through proxies.
type testbed struct {
	kafka   *apachekafka.Cluster
	bridges []*rig.Bridge
	spool   bool
	// prefix keeps the topics of one pass apart from those of the other.
	prefix string
	random *rand.Rand

	outages []period
	drain   drain
}

type period struct{ from, to time.Time }

func newTestbed(ctx context.Context, cluster *apachekafka.Cluster, spool bool, options Options) (*testbed, error) {
	t := &testbed{kafka: cluster, spool: spool, prefix: "spool-" + onOrOff(spool), random: rand.New(rand.NewPCG(options.Seed, 1))}
	for i := range replicas {
		name := filepath.Join(options.Dir, fmt.Sprintf("%s-bridge-%d", t.prefix, i))
		settings := rig.Settings{
			"KAFKA_BROKERS":    strings.Join(cluster.ProxiedBrokers(), ","),
			"TOPIC_PREFIX":     t.prefix,
			"TOPIC_PARTITIONS": fmt.Sprint(partitions),
		}
		if spool {
			settings["SPOOL_DIR"] = name + ".spool"
		}
		bridge := rig.NewBridge(options.Binary, name+".log", settings)
		bridge.Env = options.Env
		if err := bridge.Start(ctx); err != nil {
			t.close()
			return nil, err
		}
		t.bridges = append(t.bridges, bridge)
	}
	if err := t.settle(ctx); err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

func (t *testbed) close() {
	for _, bridge := range t.bridges {
		bridge.Kill()
	}
}

func (t *testbed) urls() []string {
	var urls []string
	for _, bridge := range t.bridges {
		urls = append(urls, bridge.URL("/webhook/meta/"))
	}
	return urls
}

// suffer lets traffic flow for a moment, injects a fault, and waits until all is well again.
func (t *testbed) suffer(ctx context.Context, f fault) error {
	ctx, cancel := context.WithTimeout(ctx, recoveryTimeout)
	defer cancel()
	t.linger(ctx, 1500*time.Millisecond)
	// A fault must not hide a crash by restarting the bridge that crashed.
	if err := t.crashed(); err != nil {
		return err
	}
	if err := f.inject(t, ctx); err != nil {
		return err
	}
	return t.settle(ctx)
}

// settle waits until every replica of every partition is in sync, and each bridge is ready with nothing spooled.
func (t *testbed) settle(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, recoveryTimeout)
	defer cancel()
	if err := rig.Until(ctx, func() error { return t.inSync(ctx) }); err != nil {
		return errors.Join(err, t.crashed())
	}
	for _, bridge := range t.bridges {
		if err := bridge.WaitReady(ctx); err != nil {
			return err
		}
		if !t.spool {
			continue
		}
		if _, err := watchDrain(ctx, bridge); err != nil {
			return err
		}
	}
	return t.crashed()
}

func (t *testbed) crashed() error {
	var errs []error
	for _, bridge := range t.bridges {
		errs = append(errs, bridge.Err())
	}
	for _, node := range t.kafka.Nodes {
		errs = append(errs, node.Err())
	}
	return errors.Join(errs...)
}

func (t *testbed) inSync(ctx context.Context) error {
	topics, err := t.topicsSeenBy(ctx, t.kafka.Nodes[0])
	if err != nil {
		return err
	}
	topics.EachPartition(func(p kadm.PartitionDetail) {
		if p.Leader < 0 || len(p.ISR) < len(t.kafka.Nodes) {
			err = fmt.Errorf("partition %d of %s has leader %d and %v in sync", p.Partition, p.Topic, p.Leader, p.ISR)
		}
	})
	return err
}

// topicsSeenBy asks through a new client, since one that knows the other nodes might ask a frozen one.
func (t *testbed) topicsSeenBy(ctx context.Context, node *apachekafka.Node) (kadm.TopicDetails, error) {
	client, err := kgo.NewClient(kgo.SeedBrokers(node.Address), kgo.RequestRetries(0))
	if err != nil {
		return nil, err
	}
	defer client.Close()
	topics, err := kadm.NewClient(client).ListTopics(ctx)
	if err == nil && len(topics[t.prefix+".messages"].Partitions) == 0 {
		err = errors.New("the bridges have not made their topics")
	}
	return topics, err
}

// linger waits for a seeded time, within half of about either way.
func (t *testbed) linger(ctx context.Context, about time.Duration) {
	_ = rig.Pause(ctx, about/2+time.Duration(t.random.Int64N(int64(about))))
}

func (t *testbed) anyBridge() *rig.Bridge { return t.bridges[t.random.IntN(len(t.bridges))] }

func (t *testbed) eachProxy(do func(*rig.Proxy)) {
	for _, node := range t.kafka.Nodes {
		do(node.Proxy)
	}
}

// slowNetwork keeps many writes in flight, so that the fault that follows catches some.
func (t *testbed) slowNetwork() (restore func()) {
	t.eachProxy(func(p *rig.Proxy) { p.SetDelay(50 * time.Millisecond) })
	return func() { t.eachProxy(func(p *rig.Proxy) { p.SetDelay(0) }) }
}
