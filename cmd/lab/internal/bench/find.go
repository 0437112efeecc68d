package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	findBatch   = 1000
	findNumbers = 100
)

// FindOptions describe a run of [Find].
type FindOptions struct {
	Bridge         Server
	Broker         string
	Events, Rounds int
	// Dir takes binaries, logs and Kafka's data.
	Dir string
}

// Check refuses a broker that is not known and numbers that make no sense.
func (o FindOptions) Check() error {
	if o.Events <= 0 || o.Events%(findBatch*findNumbers) != 0 || o.Rounds <= 0 {
		return errors.New("events must be a multiple of 100,000, and rounds at least 1")
	}
	return Options{Brokers: []string{o.Broker}}.Check()
}

// search is a term, and how many lines it must give.
type search struct {
	name, term  string
	least, most int
}

// Find stores events and times searches of them. A slow one does not fail it; one that misses a match does.
func Find(ctx context.Context, o FindOptions, out, progress io.Writer) error {
	fmt.Fprintf(progress, "Starting the %s broker, and storing %d events...\n", o.Broker, o.Events)
	b, err := startBroker(ctx, o.Broker, o.Dir)
	if err != nil {
		return err
	}
	defer b.close()
	searches, err := o.store(ctx, b)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "find in %d events on %s; %s/%s, %d cores shared with the broker\n", o.Events, b.title, runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "term\tmatches\tseconds\tCPU seconds\tpeak MiB")
	for _, s := range searches {
		var seconds, cpu, peaks []float64
		var lines int
		for range o.Rounds {
			var r result
			if r, lines, err = o.run(ctx, b, s); err != nil {
				return fmt.Errorf("find %s: %w", s.name, err)
			}
			seconds, cpu, peaks = append(seconds, r.elapsed.Seconds()), append(cpu, r.cpu.Seconds()), append(peaks, float64(r.peak)/mebibyte)
		}
		fmt.Fprintf(table, "%s\t%d\t%.1f\t%.1f\t%.0f\n", s.name, lines, median(seconds), median(cpu), median(peaks))
	}
	return table.Flush()
}

// store posts the events, and takes the terms from the last request.
func (o FindOptions) store(ctx context.Context, b *broker) ([]search, error) {
	l := load{shape: statuses, items: findBatch, keys: findNumbers}
	process, err := turn{server: o.Bridge, load: l, broker: b, dir: o.Dir}.start(ctx)
	if err != nil {
		return nil, err
	}
	defer process.Kill()
	c := &connection{address: process.Address(), stamper: newTemplate(l).stamper()}
	defer c.close()
	for serial := range int64(o.Events / findBatch) {
		if outcome := c.post(serial, time.Time{}).outcome; outcome != acknowledged || ctx.Err() != nil {
			return nil, errors.Join(ctx.Err(), fmt.Errorf("storing events: the last request got %s", outcome))
		}
	}
	after := func(prefix string) string {
		return string(regexp.MustCompile(regexp.QuoteMeta(prefix) + `([^"]+)`).FindSubmatch(c.stamper.wire)[1])
	}
	return []search{
		{"a message ID", idPrefix + after(`"`+idPrefix), 1, 1},
		{"a user's number", "+" + after(`"recipient_id":"`), 1, o.Events / findNumbers}, // users are drawn at random, and may repeat
		{"a business number", after(`"phone_number_id":"`), o.Events / findNumbers, o.Events / findNumbers},
		{"the account", after(`"entry":[{"id":"`), o.Events, o.Events},
	}, nil
}

func (o FindOptions) run(ctx context.Context, b *broker, s search) (result, int, error) {
	var lines lineCounter
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, o.Bridge.Binary, "find", s.term)
	cmd.Env = slices.Concat(rig.Settings{"KAFKA_BROKERS": b.direct}.Environ(), o.Bridge.Env)
	cmd.Stdout, cmd.Stderr = &lines, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return result{}, 0, fmt.Errorf("%w: %s", err, &stderr)
	}
	r := result{elapsed: time.Since(start), cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
	if r.peak = cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss; runtime.GOOS != "darwin" {
		r.peak <<= 10 // only macOS counts bytes
	}
	if int(lines) < s.least || int(lines) > s.most {
		return r, 0, fmt.Errorf("it gave %d lines, want %d to %d", lines, s.least, s.most)
	}
	return r, int(lines), nil
}

type lineCounter int

func (c *lineCounter) Write(text []byte) (int, error) {
	*c += lineCounter(bytes.Count(text, []byte("\n")))
	return len(text), nil
}

func median(figures []float64) float64 { return middleOf(slices.Sorted(slices.Values(figures))) }
