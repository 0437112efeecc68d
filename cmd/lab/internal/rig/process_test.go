package rig

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func start(t *testing.T, cmd *exec.Cmd) *Process {
	t.Helper()
	process, err := StartProcess(cmd, filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Kill)
	return process
}

func TestWaitingEndsWithTheProcessAndQuotesItsLog(t *testing.T) {
	process := start(t, exec.Command("/bin/sh", "-c", "echo no brokers >&2; exit 3"))
	err := process.Until(t.Context(), func() error { return errors.New("not ready") })
	if err == nil || !strings.Contains(err.Error(), "exit status 3") || !strings.Contains(err.Error(), "no brokers") {
		t.Errorf("got %v", err)
	}
}

func TestUsageCountsTheChild(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	process := start(t, exec.Command("/bin/sh", "-c", "while :; do :; done"))
	err := process.Until(ctx, func() error {
		usage, err := process.Usage()
		if err != nil || usage.CPU < 20*time.Millisecond || usage.PeakRSS < 100<<10 {
			return errors.Join(err, fmt.Errorf("usage is %+v", usage))
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestChildDiesWithItsParent(t *testing.T) {
	if os.Getenv("RIG_TEST_PARENT") != "" {
		child := exec.Command("sleep", "60")
		child.ExtraFiles = []*os.File{os.NewFile(3, "witness")}
		if _, err := StartProcess(child, os.DevNull); err != nil {
			t.Fatal(err)
		}
		return // with the child still running
	}
	// The pipe reads as closed once the parent and the child are both gone.
	witness, held, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer witness.Close()
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env, cmd.ExtraFiles = append(os.Environ(), "RIG_TEST_PARENT=1"), []*os.File{held}
	parent := start(t, cmd)
	held.Close()
	if parent.Wait(t.Context()) != nil {
		t.Fatal(parent.Err())
	}
	_ = witness.SetReadDeadline(time.Now().Add(30 * time.Second))
	if _, err := witness.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the child outlived its parent")
	}
}
