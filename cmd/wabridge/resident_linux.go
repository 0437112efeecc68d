package main

import (
	"fmt"
	"os"
	"regexp"

	"golang.org/x/sys/unix"
)

// readOnlyMapping matches the start of a file's mapping in smaps, and how much of it has been written all the same, as by a loader or a debugger.
const readOnlyMapping = `(?ms)^([0-9a-f]+-[0-9a-f]+) r-[x-]p [^\n]* /.*?^Anonymous: +(\d+) kB$`

// releaseStartupPages unmaps the program's own pages, which come back from the page cache as they are used.
// The AWS SDK and gRPC touch 10 MiB of them as they initialize, whether or not they are turned on.
func releaseStartupPages() {
	smaps, _ := os.ReadFile("/proc/self/smaps") // failing only leaves them mapped
	for _, mapping := range regexp.MustCompile(readOnlyMapping).FindAllSubmatch(smaps, -1) {
		var start, end uintptr
		if _, err := fmt.Sscanf(string(mapping[1]), "%x-%x", &start, &end); err == nil && string(mapping[2]) == "0" {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
		}
	}
}
