//go:build !linux

package rig

import (
	"fmt"
	"os/exec"
	"strconv"
	"time"
)

// usageOf asks ps, which knows no peak: the present size stands in for it.
func usageOf(pid int) (Usage, error) {
	out, err := exec.Command("ps", "-o", "rss=", "-o", "time=", "-p", strconv.Itoa(pid)).Output()
	if err != nil {
		return Usage{}, fmt.Errorf("asking ps about process %d: %w", pid, err)
	}
	var kibibytes, minutes int64
	var seconds float64
	if _, err := fmt.Sscanf(string(out), "%d %d:%f", &kibibytes, &minutes, &seconds); err != nil {
		return Usage{}, fmt.Errorf("reading %q from ps: %w", out, err)
	}
	cpu := time.Duration(minutes)*time.Minute + time.Duration(seconds*float64(time.Second))
	return Usage{CPU: cpu, RSS: kibibytes << 10, PeakRSS: kibibytes << 10}, nil
}
