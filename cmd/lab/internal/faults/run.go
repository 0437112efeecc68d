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
	// A pass goes on until it has both Events acknowledged and Faults injected, and fails if that takes over Limit.
	Events, Faults int
	Limit          time.Duration
}

// Run writes a report of each pass to out. It returns nil only if the guarantee held in all.
func Run(ctx context.Context, options Options, out, progress io.Writer) error {
	fmt.Fprintf(progress, "Starting three Apache Kafka nodes (seed %d)...\n", options.Seed)
	cluster, err := apachekafka.Start(ctx, apachekafka.Config{Replicated: true, Dir: filepath.Join(options.Dir, "kafka")})
	if err != nil {
		return err
	}
	defer cluster.Close()
	for _, spool := range options.Spools {
		fmt.Fprintf(progress, "Starting two bridges, spool %s...\n", onOrOff(spool))
		if err := pass(ctx, cluster, spool, options, out, progress); err != nil {
			return fmt.Errorf("spool %s, seed %d: %w", onOrOff(spool), options.Seed, err)
		}
	}
	return nil
}

func onOrOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func pass(ctx context.Context, cluster *apachekafka.Cluster, spool bool, options Options, out, progress io.Writer) error {
	bed, err := newTestbed(ctx, cluster, spool, options)
	if err != nil {
		return err
	}
	defer bed.close()

	r := report{options: options, spool: spool, kafkaVersion: bed.kafka.Version, injected: map[string]int{}}
	start := time.Now()
	traffic := startTraffic(ctx, bed.urls(), options.Seed)
	defer traffic.abandon()
	for fault := range schedule(rand.New(rand.NewPCG(options.Seed, 0))) {
		elapsed, events := time.Since(start), int(traffic.acknowledged.Load())
		if elapsed > options.Limit || events >= options.Events && r.faults() >= options.Faults {
			break
		}
		fmt.Fprintf(progress, "%4.0fs %7d events  fault %d: %s\n", elapsed.Seconds(), events, r.faults()+1, fault.name)
		if err := bed.suffer(ctx, fault); err != nil {
			return fmt.Errorf("%s: %w", fault.name, err)
		}
		r.injected[fault.name]++
	}
	requests := traffic.finish()
	// A spool that never empties fails the run, and the verdict still says what is missing.
	unsettled := bed.settle(ctx)
	r.duration = time.Since(start)

	var records []kafka.Message
	err = readback.Topics(ctx, bed.kafka.Brokers()[0], bed.prefix+".", func(m kafka.Message) { records = append(records, m) })
	if err != nil {
		return errors.Join(unsettled, err)
	}
	r.verdict = judge(bed.prefix, requests, records)
	r.answers, r.outageAnswers = tally(requests, bed.outages)
	r.drain = bed.drain
	r.print(out)
	return errors.Join(unsettled, r.failure())
}
