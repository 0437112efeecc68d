package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	warmUp        = 400 * time.Millisecond
	memorySamples = 10
)

// A turn is one new process of one server under one load.
type turn struct {
	server   Server
	load     load
	broker   *broker
	duration time.Duration
	dir      string
	// profile is the file for a CPU profile, or empty.
	profile string
}

// result leaves out the warm-up, but for its part in the peak.
type result struct {
	elapsed, cpu time.Duration
	peak         int64
	memory       []int64
	recordBytes  float64
	// latencies are sorted, and keyed by outcome.
	latencies map[string][]time.Duration
}

func (t turn) take(ctx context.Context) (result, error) {
	process, err := t.start(ctx)
	if err != nil {
		return result{}, err
	}
	defer process.Kill()
	g := newGenerator(process.Address(), t.load)
	defer g.close()
	var early []answer
	if !t.load.once {
		early = g.run(ctx, warmUp)
	}
	t.broker.proxy.SetDelay(t.load.delay)
	r, answers, err := t.measure(ctx, process, g)
	if err := errors.Join(err, process.Err(), ctx.Err()); err != nil {
		return r, err
	}
	// With the server dead and the wire cut, what it acknowledged too early cannot still arrive.
	process.Kill()
	t.broker.proxy.Cut()
	t.broker.proxy.SetDelay(0)
	if t.server.Name == floor {
		return r, nil
	}
	r.recordBytes, err = audit(ctx, t.broker.addressFor(t.load), append(early, answers...), t.load.items)
	return r, err
}

func (t turn) start(ctx context.Context) (*rig.Bridge, error) {
	settings := rig.Settings{"KAFKA_BROKERS": t.broker.addressFor(t.load)}
	if t.profile != "" {
		settings["PPROF"] = "true"
	}
	process := rig.NewBridge(t.server.Binary, filepath.Join(t.dir, filepath.Base(t.server.Binary)+".log"), settings)
	process.Env = t.server.Env
	if t.server.yardstick {
		process.Settings["ADMIN_LISTEN"] = process.Address()
	}
	return process, process.Start(ctx)
}

func (t turn) measure(ctx context.Context, process *rig.Bridge, g *generator) (r result, answers []answer, err error) {
	before, err := process.Usage()
	if err != nil {
		return r, nil, err
	}
	var watchers errgroup.Group
	if !t.load.once {
		watchers.Go(func() (err error) {
			r.memory, err = t.sampleMemory(ctx, process)
			return err
		})
	}
	if t.profile != "" {
		watchers.Go(func() error { return t.saveProfile(ctx, process) })
	}
	start := time.Now()
	answers = g.run(ctx, t.duration)
	r.elapsed = time.Since(start)
	after, err := process.Usage()
	err = errors.Join(err, watchers.Wait())

	r.cpu, r.peak, r.latencies = after.CPU-before.CPU, after.PeakRSS, map[string][]time.Duration{}
	for _, a := range answers {
		r.latencies[a.outcome] = append(r.latencies[a.outcome], a.latency)
	}
	for _, latencies := range r.latencies {
		slices.Sort(latencies)
	}
	return r, answers, err
}

func (t turn) sampleMemory(ctx context.Context, process *rig.Bridge) ([]int64, error) {
	var samples []int64
	for range memorySamples {
		if err := rig.Pause(ctx, t.duration/memorySamples); err != nil {
			return nil, err
		}
		usage, err := process.Usage()
		if err != nil {
			return nil, err
		}
		samples = append(samples, usage.RSS)
	}
	return samples, nil
}

func (t turn) saveProfile(ctx context.Context, process *rig.Bridge) error {
	profile, err := process.Admin(ctx, fmt.Sprintf("/debug/pprof/profile?seconds=%.0f", math.Ceil(t.duration.Seconds())))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(t.profile), 0o750); err != nil {
		return err
	}
	return os.WriteFile(t.profile, profile, 0o600)
}
