package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

// besideGo is for what Go's memory limit does not count, mostly the program's own pages, and for the collector's overshoot.
const besideGo = 44 << 20

// containerLimit is 0 if there is none.
func containerLimit() settings.Bytes {
	limit, err := memlimit.FromCgroup()
	if err != nil {
		return 0
	}
	return settings.Bytes(limit)
}

// limitMemory has the collector keep within what the settings need. The budgets bound only
// what is in use, and left to itself it would let as much again lie unused.
func limitMemory(s *settings.Settings, container settings.Bytes) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(goMemoryLimit(s.MemoryNeeded(), container))
	}
}

func goMemoryLimit(needed, container settings.Bytes) int64 {
	if limit := needed - besideGo; container == 0 || limit < container/10*9 {
		return int64(limit)
	}
	return int64(container / 10 * 9)
}

// memoryWarning is "" if the container is large enough.
func memoryWarning(needed, container settings.Bytes) (text, fix string) {
	if container == 0 || container >= needed {
		return "", ""
	}
	return fmt.Sprintf("the memory limit is %d MiB, and under load these settings may take %d MiB", container>>20, (needed+1<<20-1)>>20),
		"raise the limit, or lower WABRIDGE_MAX_INFLIGHT_BYTES or WABRIDGE_MAX_CONNECTIONS"
}
