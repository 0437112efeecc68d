package simulation

import (
	"net"
	"path/filepath"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge"
)

const (
	// recoveryTime is what the bridge gets after the last fault to drain and be ready, and again after the last request.
	recoveryTime = 30 * time.Second
	// lastTrafficTime follows that, so that every topic takes a record after any that it refused.
	lastTrafficTime = 5 * time.Second
)

// Options say how a plan is run. All but Dir may be nil.
type Options struct {
	// Dir is an empty folder for the simulated disk.
	Dir string
	Log *zap.Logger
	// WrapDisk and WrapPublisher plant bugs: under the spool, and between the handler and all that is behind it.
	WrapDisk      func(bridge.SpoolDisk) bridge.SpoolDisk
	WrapPublisher func(bridge.Publisher) bridge.Publisher
}

// world is a bridge and all that surrounds it.
type world struct {
	Options
	clock
	plan    Plan
	cluster *cluster
	network *network
	disk    *disk
	senders senders

	mu sync.Mutex
	// process is nil while the bridge is down.
	process *process
	seen    transcript
}

// Run must be called in a [testing/synctest] bubble. Its error is the simulation's own, or a bridge that did not start or stop.
func Run(plan Plan, options Options) (Report, error) {
	s := schedule{clock{time.Now()}, plan.Faults}
	cluster, err := newCluster(s)
	if err != nil {
		return Report{}, err
	}
	defer time.Sleep(time.Minute) // a bubble must outlast the timers of what ran in it
	defer cluster.fake.Close()
	w := &world{
		Options: options, clock: s.clock, plan: plan, cluster: cluster, senders: newSenders(plan.Seed),
		network: &network{schedule: s, cluster: cluster, connections: map[net.Conn]bool{}},
		disk:    newDisk(s, options.Dir, newRandom(plan.Seed, 100)),
	}
	if w.process, err = w.startProcess(); err != nil {
		return Report{}, err
	}
	if err := w.live(); err != nil {
		return Report{}, err
	}
	return w.transcript().judge(), nil
}

func (w *world) spoolDir() string { return filepath.Join(w.Dir, "spool") }

// live goes through faults under traffic, then silence, then traffic with no faults.
func (w *world) live() error {
	var watcher, actors sync.WaitGroup
	stopWatching := make(chan struct{})
	watcher.Go(func() { w.watchReadiness(stopWatching) })
	defer watcher.Wait()
	defer close(stopWatching)

	actors.Go(w.strike)
	actors.Go(func() { w.everySender(func(s *sender) { s.sendUntil(trafficTime, w.clock, w.post) }) })
	err := w.stopAndStart()
	actors.Wait()
	if err != nil {
		return err
	}

	for _, f := range w.plan.Faults {
		w.sleepUntil(f.Until)
	}
	time.Sleep(recoveryTime)
	w.seen.afterSilence = w.condition()

	end := w.now() + lastTrafficTime
	w.everySender(func(s *sender) {
		s.dropErrands()
		s.sendUntil(end, w.clock, w.post)
		s.finishBy(end+recoveryTime, w.clock, w.post)
	})
	_ = w.process.drain(recoveryTime) // the condition tells
	w.seen.atEnd = w.condition()
	return w.takeProcess().shutDown()
}

func (w *world) everySender(do func(*sender)) {
	var running sync.WaitGroup
	for _, s := range w.senders.all {
		running.Go(func() { do(s) })
	}
	running.Wait()
}

func (w *world) post(body []byte) (status int, reached bool) {
	w.mu.Lock()
	p := w.process
	if p == nil {
		w.mu.Unlock()
		return 0, false
	}
	p.requests.Add(1)
	w.mu.Unlock()
	defer p.requests.Done()
	return p.serve(body), true
}

func (w *world) takeProcess() *process {
	w.mu.Lock()
	defer w.mu.Unlock()
	p := w.process
	w.process = nil
	return p
}
