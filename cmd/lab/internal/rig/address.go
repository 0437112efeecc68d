package rig

import (
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"syscall"
)

var handedOut sync.Map

// FreeAddress is a loopback address that nothing listens on. Its port is below those that the kernel
// gives to outgoing connections, so it stays free while a server on it restarts.
// It panics if the machine has no such port.
func FreeAddress() string {
	forkUnlockedOnce()
	for range 1000 {
		port := 12000 + rand.IntN(20000)
		if _, taken := handedOut.LoadOrStore(port, true); !taken && canBind(port) {
			return fmt.Sprintf("127.0.0.1:%d", port)
		}
	}
	panic("rig: no free port on 127.0.0.1")
}

// forkUnlockedOnce gets out of the way the one fork that does not take the lock: package os tries pidfds with it, on first use.
var forkUnlockedOnce = sync.OnceFunc(func() {
	if self, err := os.FindProcess(os.Getpid()); err == nil {
		_ = self.Release()
	}
})

// canBind holds off forks, since a child would keep the socket, and so the port, until its program is loaded.
// It cannot use package net, which takes the same lock on macOS.
func canBind(port int) bool {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return false
	}
	bound := syscall.Bind(socket, &syscall.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}})
	return syscall.Close(socket) == nil && bound == nil
}
