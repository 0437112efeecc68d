package faults

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	replicas   = 2
	partitions = 3
	// recoveryTimeout bounds one fault with the recovery from it.
	recoveryTimeout = 5 * time.Minute
)

// testbed is two bridges that reach three Kafka nodes through proxies.
type testbed struct {
	kafka   *apachekafka.Cluster
	bridges []*rig.Bridge
	spool   bool
	// prefix keeps the topics of one pass apart from those of the other.
	prefix   string
	random   *rand.Rand
	progress io.Writer

	outages []period
	drain   drain

	topicFaults int
	probers     []*prober
	isolation   isolation
}

type period struct{ from, to time.Time }

func newTestbed(ctx context.Context, cluster *apachekafka.Cluster, spool bool, options Options, progress io.Writer) (*testbed, error) {
	t := &testbed{kafka: cluster, spool: spool, prefix: "spool-" + onOrOff(spool), random: rand.New(rand.NewPCG(options.Seed, 1)), progress: progress}
	for i := range replicas {
		name := filepath.Join(options.Dir, fmt.Sprintf("%s-bridge-%d", t.prefix, i))
		settings := rig.Settings{
			"KAFKA_BROKERS":        strings.Join(cluster.ProxiedBrokers(), ","),
			"KAFKA_SASL_MECHANISM": "PLAIN",
			"KAFKA_SASL_USERNAME":  apachekafka.ProxiedUser,
			"KAFKA_SASL_PASSWORD":  apachekafka.ProxiedPassword,
			"TOPIC_PREFIX":         t.prefix,
			"TOPIC_PARTITIONS":     fmt.Sprint(partitions),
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

func (t *testbed) topic(field string) string { return t.prefix + "." + field }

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

func (t *testbed) bridgeCrashed() error {
	var errs []error
	for _, bridge := range t.bridges {
		errs = append(errs, bridge.Err())
	}
	return errors.Join(errs...)
}

func (t *testbed) crashed() error {
	errs := []error{t.bridgeCrashed()}
	for _, node := range t.kafka.Nodes {
		errs = append(errs, node.Err())
	}
	return errors.Join(errs...)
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
