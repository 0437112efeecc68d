package bridge

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
)

// spoolTraffic is senders that never pause for long, and what they were told.
type spoolTraffic struct {
	clock   atomic.Int64
	stopped atomic.Bool
	senders sync.WaitGroup

	mu       sync.Mutex
	answered map[string]spoolExchange
	slowest  time.Duration
}

// spoolExchange places an acknowledged request among all others.
type spoolExchange struct{ began, ended int64 }

var spoolTrafficTopics = []string{"flows", "security"}

// trafficSyncTime outlasts the gaps between requests, so some append is always under way.
const trafficSyncTime = 60 * time.Millisecond

func startSpoolTraffic(t *testing.T, f spoolFixture) *spoolTraffic {
	t.Helper()
	f.disk.Intercept(func(op disktest.Op, _ string) error {
		if op == disktest.Sync {
			time.Sleep(trafficSyncTime)
		}
		return nil
	})
	traffic := &spoolTraffic{answered: map[string]spoolExchange{}}
	for sender := range uint64(12) {
		traffic.senders.Go(func() {
			random := rand.New(rand.NewPCG(sender, 0))
			for i := 0; !traffic.stopped.Load(); i++ {
				time.Sleep(time.Duration(random.Int64N(int64(100 * time.Millisecond))))
				label, start, began := fmt.Sprint(sender, "-", i), time.Now(), traffic.clock.Add(1)
				if err := f.Publish(t.Context(), labelled("flows:"+label, "security:"+label)); err != nil {
					t.Error(err)
					return
				}
				traffic.mu.Lock()
				traffic.answered[label] = spoolExchange{began, traffic.clock.Add(1)}
				traffic.slowest = max(traffic.slowest, time.Since(start))
				traffic.mu.Unlock()
			}
		})
	}
	return traffic
}

// finish wants every acknowledged request on both topics, and none before one that was answered before it began.
func (traffic *spoolTraffic) finish(t *testing.T, f spoolFixture, kafka *modelKafka) {
	t.Helper()
	traffic.stopped.Store(true)
	traffic.senders.Wait()
	f.mustDrain(t)
	for _, topic := range spoolTrafficTopics {
		arrived, latestBegan := map[string]bool{}, int64(0)
		for _, label := range kafka.labels(topic) {
			if arrived[label] {
				continue
			}
			arrived[label] = true
			exchange := traffic.answered[label]
			if exchange.ended < latestBegan {
				t.Fatalf("on %s, %s follows a request that began after its answer", topic, label)
			}
			latestBegan = max(latestBegan, exchange.began)
		}
		if len(arrived) != len(traffic.answered) || len(arrived) < 100 {
			t.Errorf("%s has %d of %d requests", topic, len(arrived), len(traffic.answered))
		}
	}
	// A request may wait for a catch-up and then for Kafka, and for a few syncs before and after that.
	if traffic.slowest > 2*spoolAfter+8*trafficSyncTime {
		t.Errorf("a request took %s", traffic.slowest)
	}
}

func TestSpoolReturnsToTheDirectPathUnderSteadyTraffic(t *testing.T) {
	for name, fault := range map[string]func(*modelKafka){
		"outage":        func(k *modelKafka) { k.down = true },
		"refused topic": func(k *modelKafka) { k.refused = []string{"security"} },
	} {
		for _, roundTrip := range []time.Duration{20 * time.Millisecond, 300 * time.Millisecond} {
			t.Run(fmt.Sprint(name, "/", roundTrip), func(t *testing.T) {
				t.Parallel()
				synctest.Test(t, func(t *testing.T) {
					kafka := &modelKafka{roundTrip: roundTrip}
					f := newTestSpool(t, kafka)
					traffic := startSpoolTraffic(t, f)
					kafka.set(fault)
					time.Sleep(time.Second)
					kafka.set(func(k *modelKafka) { k.down, k.refused = false, nil })
					time.Sleep(4 * time.Second)

					appended := gatheredValue(t, f.registry, "spool_appended_total")
					time.Sleep(time.Second)
					f.wantMetric(t, "spool_appended_total", appended)
					f.wantMetric(t, "spool_bytes", 0)
					if appended == 0 {
						t.Error("nothing was spooled")
					}
					traffic.finish(t, f, kafka)
				})
			})
		}
	}
}

func TestSpoolKeepsOrderThroughRandomFaults(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				random, kafka := rand.New(rand.NewPCG(seed, 1)), &modelKafka{}
				f := newTestSpool(t, kafka)
				traffic := startSpoolTraffic(t, f)
				for range 25 {
					kafka.set(func(k *modelKafka) {
						k.down, k.refused = random.IntN(5) == 0, nil
						k.roundTrip = time.Duration([]int{1, 10, 100, 700}[random.IntN(4)]) * time.Millisecond
						if random.IntN(3) == 0 {
							k.refused = []string{spoolTrafficTopics[random.IntN(2)]}
						}
					})
					time.Sleep(time.Duration(random.Int64N(int64(800 * time.Millisecond))))
				}
				kafka.set(func(k *modelKafka) { k.down, k.refused = false, nil })
				traffic.finish(t, f, kafka)
			})
		})
	}
}
