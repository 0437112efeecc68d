package checks

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// container stands in for one. Its program and settings are the real ones, but its paths lie
// under a temporary folder, its ports are on loopback, and its Kafka is the test's.
type container struct {
	*site
	image image
	args  []string
	env   map[string]string
	root  string
	// ports maps a port of the container to its address here.
	ports map[string]string

	process *exec.Cmd
	logPath string
	exited  chan struct{}
}

func newContainer(t *testing.T, img image, given map[string]string) *container {
	t.Helper()
	return newSite(t, given).container(t, img, given)
}

func (s *site) container(t *testing.T, img image, given map[string]string) *container {
	t.Helper()
	c := &container{site: s, image: img, args: img.cmd, env: maps.Clone(given), root: t.TempDir(), ports: map[string]string{}}
	for name, value := range given {
		if strings.HasPrefix(value, "/") && name != "WABRIDGE_BASE_PATH" {
			c.env[name] = filepath.Join(c.root, value)
		}
	}
	for _, name := range []string{"LISTEN", "ADMIN_LISTEN"} {
		host, port, err := net.SplitHostPort(setting(t, given, name))
		check(t, err)
		if host != "" {
			t.Fatalf("%s is bound to %s, and may not be reached from outside the container", name, host)
		}
		c.ports[port] = freeAddress(t)
		c.env["WABRIDGE_"+name] = c.ports[port]
	}
	if given["WABRIDGE_SPOOL_DIR"] != "" && given["WABRIDGE_SPOOL_AFTER"] == "" {
		c.env["WABRIDGE_SPOOL_AFTER"] = "4s" // spooling warns, and a loaded machine is not an outage
	}
	if given["WABRIDGE_KAFKA_BROKERS"] == "" {
		t.Fatal("WABRIDGE_KAFKA_BROKERS is not set")
	}
	c.env["WABRIDGE_KAFKA_BROKERS"] = s.brokers
	return c
}

func (c *container) address(t *testing.T, port string) string {
	t.Helper()
	address, ok := c.ports[port]
	if !ok {
		t.Fatalf("the bridge does not listen on port %s, but on %v", port, slices.Sorted(maps.Keys(c.ports)))
	}
	return address
}

func (c *container) command(t *testing.T, argv []string) *exec.Cmd {
	t.Helper()
	binary, ok := c.image.files[argv[0]]
	if !ok {
		t.Fatalf("the image has no file %q", argv[0])
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience) // a pod outlasts several waits
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, binary, argv[1:]...)
	cmd.Dir = c.root
	for name, value := range c.env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// exec runs another command of the container's program, and returns its standard output.
func (c *container) exec(t *testing.T, args ...string) string {
	t.Helper()
	return mustRun(t, c.command(t, slices.Concat(c.image.entrypoint, args)))
}

func (c *container) start(t *testing.T) {
	t.Helper()
	c.logPath = filepath.Join(t.TempDir(), "log")
	log, err := os.Create(c.logPath)
	check(t, err)
	defer log.Close()
	process, exited := c.command(t, slices.Concat(c.image.entrypoint, c.args)), make(chan struct{})
	process.Stdout, process.Stderr = log, log
	check(t, process.Start())
	go func() {
		_ = process.Wait() // the status stays in ProcessState
		close(exited)
	}()
	t.Cleanup(func() { <-exited }) // the test's context has killed it by then
	c.process, c.exited = process, exited
}

func (c *container) hasExited() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

func (c *container) kill(t *testing.T) {
	t.Helper()
	check(t, c.process.Process.Kill())
	<-c.exited
}

// await retries an attempt for as long as the program runs.
func (c *container) await(t *testing.T, attempt func() error) {
	t.Helper()
	eventually(t, func() error {
		if c.hasExited() {
			t.Fatalf("%s:\n%s", c.process.ProcessState, c.log(t))
		}
		return attempt()
	})
}

// serve starts the bridge and waits until it has reached Kafka.
func (c *container) serve(t *testing.T) {
	t.Helper()
	c.start(t)
	c.await(t, func() error {
		page, err := c.metrics(t)
		if err == nil && !strings.Contains(page, "\nwabridge_kafka_up 1\n") {
			err = errors.New("the bridge has not reached Kafka")
		}
		return err
	})
}

func (c *container) awaitLog(t *testing.T, part string) {
	t.Helper()
	c.await(t, func() error {
		if log := c.log(t); !strings.Contains(log, part) {
			return fmt.Errorf("want %q in:\n%s", part, log)
		}
		return nil
	})
}

func (c *container) log(t *testing.T) string {
	t.Helper()
	log, err := os.ReadFile(c.logPath)
	check(t, err)
	return string(log)
}

var complaint = regexp.MustCompile(`(?m)^warning:.*|^.*"level":"(warn|error)".*`)

// stop ends the program as an engine does. It must exit with 0, and have warned of nothing, such as an unknown setting.
func (c *container) stop(t *testing.T) {
	t.Helper()
	check(t, c.process.Process.Signal(syscall.SIGTERM))
	<-c.exited
	if !c.process.ProcessState.Success() {
		t.Errorf("%s:\n%s", c.process.ProcessState, c.log(t))
	}
	for _, line := range complaint.FindAllString(c.log(t), -1) {
		t.Error(line)
	}
}
