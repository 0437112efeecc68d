// Package faults tests the bridge's guarantee while its processes, its brokers and its network fail.
package faults

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/readback"
)

// Options describe a run.
type Options struct {
	Binary string
	// Env holds NAME=value assignments for the bridges.
	Env []string
	// Dir takes the logs, the spools and Kafka's data.
	Dir  string
	Seed uint64
	// Spools has an element for each pass: whether its bridges have a spool.
	Spools []bool
	// Sorts are those of [Sorts] to choose from.
	Sorts []string
	// Batch is the most items in one change of a body.
	Batch int
	// Rate holds a pass to that many events a second on average, unless it is 0.
	Rate int
	// A pass goes on until it has both Events acknowledged and Faults injected, and fails if that takes over Limit.
	Events, Faults int
	Limit          time.Duration
}

// Run writes a report of each pass to out. It returns nil only if the guarantee held in all.
func Run(ctx context.Context, options Options, out, progress io.Writer) error {
	faults, err := sortsNamed(options.Sorts)
	if err != nil {
		return err
	}
	fmt.Fprintf(progress, "Starting three Apache Kafka nodes (seed %d)...\n", options.Seed)
	cluster, err := apachekafka.Start(ctx, apachekafka.Config{Replicated: true, ProxiedLogin: true, Dir: filepath.Join(options.Dir, "kafka")})
	if err != nil {
		return err
	}
	defer cluster.Close()
	var (
		failures     []error
		acknowledged int
	)
	for _, spool := range options.Spools {
		fmt.Fprintf(progress, "Starting two bridges, spool %s...\n", onOrOff(spool))
		failed := func(err error) error { return fmt.Errorf("spool %s, seed %d: %w", onOrOff(spool), options.Seed, err) }
		r, err := pass(ctx, cluster, spool, faults, options, progress)
		if err != nil { // the cluster may have been left broken
			return errors.Join(append(failures, failed(err))...)
		}
		r.print(out)
		if err := r.failure(); err != nil {
			failures = append(failures, failed(err))
		}
		acknowledged += r.verdict.acknowledged
	}
	fmt.Fprintf(out, "\n%d events were acknowledged in all.\n", acknowledged)
	return errors.Join(failures...)
}

func onOrOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func pass(ctx context.Context, cluster *apachekafka.Cluster, spool bool, faults []fault, options Options, progress io.Writer) (*report, error) {
	bed, err := newTestbed(ctx, cluster, spool, options, progress)
	if err != nil {
		return nil, err
	}
	defer bed.close()

	r := &report{options: options, spool: spool, kafkaVersion: bed.kafka.Version, injected: map[string]int{}}
	start := time.Now()
	traffic := startTraffic(ctx, bed.urls(), options)
	defer traffic.abandon()
	for fault := range schedule(faults, rand.New(rand.NewPCG(options.Seed, 0))) {
		elapsed, events := time.Since(start), int(traffic.acknowledged.Load())
		if elapsed > options.Limit || events >= options.Events && r.faults() >= options.Faults {
			break
		}
		fmt.Fprintf(progress, "%4.0fs %7d events  fault %d: %s\n", elapsed.Seconds(), events, r.faults()+1, fault.description)
		if err := bed.suffer(ctx, fault); err != nil {
			return nil, fmt.Errorf("%s: %w", fault.description, err)
		}
		r.injected[fault.name]++
	}
	requests := append(traffic.finish(), bed.probes()...)
	// A spool that never empties fails the run, and the verdict still says what is missing.
	r.unsettled = bed.settle(ctx)
	r.duration = time.Since(start)

	var records []kafka.Message
	err = readback.Topics(ctx, bed.kafka.Brokers()[0], bed.prefix+".", func(m kafka.Message) { records = append(records, m) })
	if err != nil {
		return nil, errors.Join(r.unsettled, err)
	}
	r.verdict = judge(bed.prefix, requests, records)
	r.answers, r.outageAnswers = tally(requests, bed.outages)
	r.drain, r.isolation = bed.drain, bed.isolation
	return r, nil
}
