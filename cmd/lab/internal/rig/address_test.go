package rig

import (
	"net"
	"os/exec"
	"sync"
	"testing"
)

func TestAFreeAddressIsFreeWhileOthersStartProcesses(t *testing.T) {
	var starting sync.WaitGroup
	t.Cleanup(starting.Wait)
	for range 4 {
		starting.Go(func() {
			for t.Context().Err() == nil {
				if err := exec.Command("/bin/sh", "-c", ":").Run(); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	for range 1000 {
		listener, err := net.Listen("tcp", FreeAddress())
		if err != nil {
			t.Fatal(err)
		}
		listener.Close()
	}
}
