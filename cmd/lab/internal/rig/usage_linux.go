package rig

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

func usageOf(pid int) (Usage, error) {
	// The clock that clock_getcpuclockid(3) names counts nanoseconds; /proc counts hundredths of a second.
	var cpu unix.Timespec
	if err := unix.ClockGettime(int32(^pid<<3|2), &cpu); err != nil {
		return Usage{}, fmt.Errorf("reading the CPU time of process %d: %w", pid, err)
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return Usage{}, err
	}
	rss, rssErr := statusBytes(string(status), "VmRSS:")
	peak, peakErr := statusBytes(string(status), "VmHWM:")
	return Usage{CPU: time.Duration(cpu.Nano()), RSS: rss, PeakRSS: peak}, errors.Join(rssErr, peakErr)
}

func statusBytes(status, label string) (int64, error) {
	_, rest, _ := strings.Cut(status, label)
	var kibibytes int64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0, fmt.Errorf("reading %s %w", label, err)
	}
	return kibibytes << 10, nil
}
