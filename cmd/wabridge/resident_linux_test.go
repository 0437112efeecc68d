package main

import (
	"testing"

	"github.com/prometheus/procfs"
)

func TestStartupPagesAreReleased(t *testing.T) {
	mapped := func() uint64 {
		self, _ := procfs.Self() // the next call fails if this one did
		status, err := self.NewStatus()
		if err != nil {
			t.Fatal(err)
		}
		return status.RssFile
	}
	before := mapped()
	releaseStartupPages()
	if after := mapped(); after >= before {
		t.Errorf("%d bytes of files were mapped before, and %d after", before, after)
	}
}
