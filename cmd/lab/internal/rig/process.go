// Package rig drives wabridge from outside, as tests and measurements need it:
// real processes on loopback, signed requests, and a proxy that misbehaves on demand.
package rig

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Process is a child that cannot outlive this program.
type Process struct {
	cmd     *exec.Cmd
	logPath string
	exited  chan struct{}
	exitErr error
}

// Usage is what a process has cost so far. Sizes are in bytes.
type Usage struct {
	CPU     time.Duration
	RSS     int64
	PeakRSS int64
}

// StartProcess starts cmd and appends its output to the file at logPath.
func StartProcess(cmd *exec.Cmd, logPath string) (*Process, error) {
	log, err := os.OpenFile(logPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	// A group of its own keeps Ctrl-C from the child, so that its owner stops things in order.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	dismiss, err := killIfOrphaned(cmd.Process.Pid)
	if err != nil {
		return nil, errors.Join(err, cmd.Process.Kill(), cmd.Wait())
	}
	p := &Process{cmd: cmd, logPath: logPath, exited: make(chan struct{})}
	go func() {
		p.exitErr = cmd.Wait()
		dismiss()
		close(p.exited)
	}()
	return p, nil
}

// killIfOrphaned leaves a shell reading a pipe that closes when this program ends, however it ends.
// Linux's parent-death signal would do the same, but macOS has none.
func killIfOrphaned(pid int) (dismiss func(), err error) {
	watchdog := exec.Command("/bin/sh", "-c", `read -r dismissed || kill -KILL "$0"`, strconv.Itoa(pid))
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watchdog.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := watchdog.Start(); err != nil {
		return nil, err
	}
	return func() {
		_, _ = pipe.Write([]byte("\n"))
		_ = watchdog.Wait()
	}, nil
}

// Signal sends a signal and does not wait for its effect.
func (p *Process) Signal(signal os.Signal) error { return p.cmd.Process.Signal(signal) }

// Exited is closed once the process has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Kill sends SIGKILL and waits. It does nothing to a process that has ended.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// Stop sends SIGTERM and then is [Process.Wait].
func (p *Process) Stop(ctx context.Context) error {
	_ = p.Signal(syscall.SIGTERM)
	return p.Wait(ctx)
}

// Wait returns nil once the process exits with status 0. If ctx ends first, it kills the process.
func (p *Process) Wait(ctx context.Context) error {
	select {
	case <-p.exited:
		return p.exitErr
	case <-ctx.Done():
		p.Kill()
		return p.explain(fmt.Errorf("did not exit: %w", context.Cause(ctx)))
	}
}

// Err is nil while the process runs. Afterwards it says how it ended, with the end of its log.
func (p *Process) Err() error {
	select {
	case <-p.exited:
		return p.explain(fmt.Errorf("ended (%s)", p.cmd.ProcessState))
	default:
		return nil
	}
}

// Until is the package's [Until], but gives up as soon as the process ends.
func (p *Process) Until(ctx context.Context, check func() error) error {
	err := Until(ctx, func() error {
		if p.Err() == nil {
			return check()
		}
		return nil
	})
	if err != nil {
		return p.explain(err)
	}
	return p.Err()
}

// Log is everything written to the log file so far, by earlier runs too.
func (p *Process) Log() string {
	log, err := os.ReadFile(p.logPath)
	if err != nil {
		return err.Error()
	}
	return string(log)
}

// Usage measures a process that is still running.
func (p *Process) Usage() (Usage, error) { return usageOf(p.cmd.Process.Pid) }

func (p *Process) explain(err error) error {
	lines := strings.Split(strings.TrimSpace(p.Log()), "\n")
	tail := strings.Join(lines[max(0, len(lines)-20):], "\n")
	return fmt.Errorf("%s: %w; its log ends:\n%s", filepath.Base(p.cmd.Path), err, tail)
}
