// Package faults tests the bridge's guarantee while its processes, its brokers and its network fail.
package faults

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/internal/rig"
	"github.com/wabridge/wabridge/cmd/lab/internal/readback"
)

// Options describe a run.
type Options struct {
	Binary   string
	Settings rig.Settings
	// Dir takes the logs, the spools and Kafka's data.
	Dir   string
	Seed  uint64
	Spool bool
	// The run goes on until it has both Events acknowledged and Faults injected, and fails if that takes over Limit.
	Events, Faults int
	Limit          time.Duration
}

// Run writes its report to out. It returns nil only if the guarantee held.
func Run(ctx context.Context, options Options, out, progress io.Writer) error {
	fmt.Fprintf(progress, "Starting three Apache Kafka nodes and two bridges (seed %d)...\n", options.Seed)
	bed, err := newTestbed(ctx, options)
	if err != nil {
		return err
	}
	defer bed.close()

	r := report{options: options, kafkaVersion: bed.kafka.Version, injected: map[string]int{}}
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
	err = readback.Topics(ctx, bed.kafka.Brokers()[0], topicPrefix, func(m kafka.Message) { records = append(records, m) })
	if err != nil {
		return errors.Join(unsettled, err)
	}
	r.verdict = judge(requests, records)
	r.answers, r.outageAnswers = tally(requests, bed.outages)
	r.drain = bed.drain
	r.print(out)
	return errors.Join(unsettled, r.failure())
}
