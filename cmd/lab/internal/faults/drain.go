package faults

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const drainSampling = 100 * time.Millisecond

// drain is how many deliveries left a spool, and in how long.
type drain struct {
	deliveries float64
	took       time.Duration
}

func (d *drain) add(other drain) {
	d.deliveries += other.deliveries
	d.took += other.took
}

// watchDrain returns once the bridge's spool is empty. The clock starts at the last sample
// before a delivery left it, since the time until then was spent waiting for Kafka.
func watchDrain(ctx context.Context, bridge *rig.Bridge) (drain, error) {
	var (
		total      drain
		lastCount  float64
		lastSample time.Time
	)
	for {
		metrics, err := bridge.Metrics(ctx)
		if err != nil {
			return total, errors.Join(err, bridge.Err())
		}
		spooled, hasBytes := metrics["wabridge_spool_bytes"]
		count, hasCount := metrics["wabridge_spool_drained_total"]
		if !hasBytes || !hasCount {
			return total, errors.New("/metrics lacks wabridge_spool_bytes or wabridge_spool_drained_total")
		}
		if !lastSample.IsZero() && (count > lastCount || total.deliveries > 0) {
			total.add(drain{count - lastCount, time.Since(lastSample)})
		}
		if spooled == 0 {
			return total, nil
		}
		lastCount, lastSample = count, time.Now()
		if err := rig.Pause(ctx, drainSampling); err != nil {
			return total, fmt.Errorf("a spool still holds %.0f bytes: %w", spooled, err)
		}
	}
}
