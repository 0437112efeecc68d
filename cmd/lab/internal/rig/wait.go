package rig

import (
	"context"
	"fmt"
	"time"
)

// Until calls check until it returns nil. If ctx ends first, the error holds check's last complaint.
func Until(ctx context.Context, check func() error) error {
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		complaint := check()
		if complaint == nil {
			return nil
		}
		if err := Pause(ctx, pause); err != nil {
			return fmt.Errorf("%w: %w", err, complaint)
		}
	}
}

// Pause sleeps, unless ctx ends first.
func Pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}
