package rig

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
)

var handedOut sync.Map

// FreeAddress is a loopback address that nothing listens on. Its port is below those that the kernel
// gives to outgoing connections, so it stays free while a server on it restarts.
// It panics if the machine has no such port.
func FreeAddress() string {
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+rand.IntN(20000))
		if _, taken := handedOut.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
	panic("rig: no free port on 127.0.0.1")
}
