package rig

import (
	"errors"
	"io"
	"net"
	"os"
	"testing"
	"time"
)

func proxyToEcho(t *testing.T) *Proxy {
	t.Helper()
	echo, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { echo.Close() })
	go func() {
		for conn, err := echo.Accept(); err == nil; conn, err = echo.Accept() {
			go func() {
				defer conn.Close()
				_, _ = io.Copy(conn, conn)
			}()
		}
	}()
	proxy, err := StartProxy(echo.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(proxy.Close)
	return proxy
}

func sendByte(t *testing.T, proxy *Proxy) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", proxy.Address())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	if _, err := conn.Write([]byte{1}); err != nil {
		t.Fatal(err)
	}
	return conn
}

func receiveByte(conn net.Conn, within time.Duration) error {
	_ = conn.SetReadDeadline(time.Now().Add(within))
	_, err := conn.Read(make([]byte, 1))
	return err
}

func TestProxyDelaysBothDirections(t *testing.T) {
	proxy := proxyToEcho(t)
	proxy.SetDelay(20 * time.Millisecond)
	start := time.Now()
	err := receiveByte(sendByte(t, proxy), time.Minute)
	if took := time.Since(start); err != nil || took < 40*time.Millisecond {
		t.Errorf("a round trip took %v: %v", took, err)
	}
}

func TestProxyHoldsBytesWhileSilent(t *testing.T) {
	proxy := proxyToEcho(t)
	proxy.Silence()
	conn := sendByte(t, proxy)
	if err := receiveByte(conn, 50*time.Millisecond); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("while silent: %v", err)
	}
	proxy.Resume()
	if err := receiveByte(conn, time.Minute); err != nil {
		t.Errorf("after resuming: %v", err)
	}
}

func TestProxyCutsOnlyOpenConnections(t *testing.T) {
	proxy := proxyToEcho(t)
	conn := sendByte(t, proxy)
	if err := receiveByte(conn, time.Minute); err != nil {
		t.Fatal(err)
	}
	proxy.Cut()
	if err := receiveByte(conn, time.Minute); !errors.Is(err, io.EOF) {
		t.Errorf("the old connection: %v", err)
	}
	if err := receiveByte(sendByte(t, proxy), time.Minute); err != nil {
		t.Errorf("a new connection: %v", err)
	}
}
