// Package bench measures the bridge from outside, in turns with two simpler servers.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// The yardsticks, each a program in the folder of its name.
const (
	floor = "floor"
	plain = "plain"
)

const (
	defaultRounds   = 3
	defaultDuration = 2 * time.Second
)

// Server is a program that takes turns.
type Server struct {
	Name, Binary string
	// Env holds NAME=value assignments.
	Env []string

	yardstick bool
}

// Options describe a run.
type Options struct {
	// Bridges are the one under test, and then any to compare with it.
	Bridges     []Server
	BridgesOnly bool
	// Scenarios is empty for the usual ones.
	Scenarios, Brokers []string
	// Rounds and Duration are 0 for each scenario's own.
	Rounds   int
	Duration time.Duration
	// Dir takes binaries, logs and Kafka's data. ProfileDir is empty for no profiles.
	Dir, ProfileDir string
}

// Check refuses names that are not known and numbers that make no sense.
func (o Options) Check() error {
	for _, name := range o.Scenarios {
		if !slices.ContainsFunc(scenarios, func(s scenario) bool { return s.name == name }) {
			return fmt.Errorf("no scenario is called %q; there are:\n%s", name, Catalogue())
		}
	}
	if len(o.Brokers) == 0 || slices.ContainsFunc(o.Brokers, func(b string) bool { return b != Embedded && b != Apache }) {
		return fmt.Errorf("brokers %q: want %s, %s or both", o.Brokers, Embedded, Apache)
	}
	if o.Rounds < 0 || o.Duration < 0 {
		return errors.New("rounds and duration cannot be negative")
	}
	return nil
}

type runner struct {
	Options
	out, progress io.Writer
	yardsticks    map[string]Server
	tables        int
	refusals      []error
}

// Run writes a table for each scenario to out. A slow server does not fail it;
// one that loses an event, or refuses a load that it should bear, does.
func Run(ctx context.Context, options Options, out, progress io.Writer) error {
	r := &runner{Options: options, out: out, progress: progress, yardsticks: map[string]Server{}}
	for _, name := range []string{floor, plain} {
		binary, err := rig.Build(ctx, "cmd/lab/internal/bench/"+name, r.Dir)
		if err != nil {
			return err
		}
		r.yardsticks[name] = Server{Name: name, Binary: binary, yardstick: true}
	}
	fmt.Fprintf(out, "%s/%s, %d cores shared by server, broker and load; %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	for i, name := range r.Brokers {
		chosen := slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool { return !s.chosen(r.Scenarios) || s.anyBroker && i > 0 })
		if len(chosen) == 0 {
			continue
		}
		if err := r.runOn(ctx, name, chosen); err != nil {
			return err
		}
	}
	fmt.Fprintln(out, "\nEvery acknowledged event was read back from the broker.")
	return errors.Join(r.refusals...)
}

func (r *runner) runOn(ctx context.Context, brokerName string, chosen []scenario) error {
	fmt.Fprintf(r.progress, "Starting the %s broker...\n", brokerName)
	b, err := startBroker(ctx, brokerName, r.Dir)
	if err != nil {
		return err
	}
	defer b.close()
	if err := r.prime(ctx, b); err != nil {
		return fmt.Errorf("warming up %s: %w", b.title, err)
	}
	for _, s := range chosen {
		t, err := r.play(ctx, s, b)
		if err != nil {
			return fmt.Errorf("%s on %s: %w", s.name, b.title, err)
		}
		t.print(r.out)
		r.refusals = append(r.refusals, t.failure())
	}
	return nil
}

// prime has the bridge create its topics by either way to the broker, and lets a JVM compile its hot paths.
func (r *runner) prime(ctx context.Context, b *broker) error {
	for _, delay := range []time.Duration{0, time.Millisecond} {
		l := load{shape: statuses, items: 1, keys: manyKeys, connections: 16, delay: delay}
		if _, err := (turn{server: r.Bridges[0], load: l, broker: b, duration: time.Second, dir: r.Dir}).take(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) play(ctx context.Context, s scenario, b *broker) (*table, error) {
	r.tables++
	t := newTable(s, b.title, r.servers(s))
	rounds := cmp.Or(r.Rounds, defaultRounds)
	if s.sustained {
		rounds = cmp.Or(r.Rounds, 1)
	}
	for round := range rounds {
		for i := range t.rows {
			// Each round starts with the next server, so that none always follows the same other.
			place := (round + i) % len(t.rows)
			row := t.rows[place]
			next := turn{server: row.server, load: row.load, broker: b, duration: cmp.Or(r.Duration, s.duration, defaultDuration), dir: r.Dir}
			if r.ProfileDir != "" && !row.server.yardstick {
				next.profile = filepath.Join(r.ProfileDir, fmt.Sprintf("%s-%s-table%d-row%d-round%d.pprof", s.name, b.name, r.tables, place+1, round+1))
			}
			result, err := next.take(ctx)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", row.name(), err)
			}
			row.results = append(row.results, result)
		}
	}
	return t, nil
}

func (r *runner) servers(s scenario) []Server {
	var servers []Server
	if !r.BridgesOnly {
		for _, name := range s.yardsticks {
			servers = append(servers, r.yardsticks[name])
		}
	}
	return append(servers, r.Bridges...)
}
