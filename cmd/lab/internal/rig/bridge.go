package rig

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

const readyTimeout = time.Minute

// Settings are the bridge's environment variables. Its own are named without their WABRIDGE_ prefix.
type Settings map[string]string

// isStandard tells the variables that the bridge shares with other programs.
func isStandard(name string) bool {
	return strings.HasPrefix(name, "OTEL_") || strings.HasPrefix(name, "AWS_")
}

// Environ is this program's environment, with the settings in place of all that the bridge would read.
func (s Settings) Environ() []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "WABRIDGE_") || isStandard(v) })
	for name, value := range s {
		if !isStandard(name) {
			name = "WABRIDGE_" + name
		}
		env = append(env, name+"="+value)
	}
	return env
}

// Bridge is a wabridge that keeps its addresses and its log over restarts.
// Its fields may be changed between runs.
type Bridge struct {
	// Process is the latest run, and nil before the first.
	*Process
	Binary   string
	Args     []string
	Settings Settings
	// Env holds whole NAME=value assignments, which override the settings.
	Env     []string
	LogPath string
}

// NewBridge prepares `binary serve` on free loopback ports, with [AppSecret], [VerifyToken] and no
// shutdown delay. The given settings override those. Nothing runs until Start or Launch.
func NewBridge(binary, logPath string, settings Settings) *Bridge {
	all := Settings{
		"LISTEN":            FreeAddress(),
		"ADMIN_LISTEN":      FreeAddress(),
		"META_APP_SECRET":   AppSecret,
		"META_VERIFY_TOKEN": VerifyToken,
		"SHUTDOWN_DELAY":    "0s",
	}
	maps.Copy(all, settings)
	return &Bridge{Binary: binary, Args: []string{"serve"}, Settings: all, LogPath: logPath}
}

// Address is the host and port of the public listener.
func (b *Bridge) Address() string { return b.Settings["LISTEN"] }

// URL is that of a path on the public listener.
func (b *Bridge) URL(path string) string { return "http://" + b.Address() + path }

// Start runs the bridge and waits until it is ready. After an error nothing is left running.
func (b *Bridge) Start(ctx context.Context) error {
	if err := b.Launch(); err != nil {
		return err
	}
	if err := b.WaitReady(ctx); err != nil {
		b.Kill()
		return err
	}
	return nil
}

// Launch runs the bridge and does not wait.
func (b *Bridge) Launch() error {
	cmd := exec.Command(b.Binary, b.Args...)
	cmd.Env = append(b.Settings.Environ(), b.Env...)
	process, err := StartProcess(cmd, b.LogPath)
	if err == nil {
		b.Process = process
	}
	return err
}

// WaitReady waits up to a minute for /readyz to answer 200.
func (b *Bridge) WaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	return b.Until(ctx, func() error {
		_, err := b.Admin(ctx, "/readyz")
		return err
	})
}

// Admin gets a path from the admin listener. Any answer but 200 is an error.
func (b *Bridge) Admin(ctx context.Context, path string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+b.Settings["ADMIN_LISTEN"]+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s answered %s: %s", path, response.Status, body)
	}
	return body, err
}

// Metrics reads /metrics. A key is a series as written there: its name, with its labels if it has any.
func (b *Bridge) Metrics(ctx context.Context) (map[string]float64, error) {
	page, err := b.Admin(ctx, "/metrics")
	if err != nil {
		return nil, err
	}
	series := map[string]float64{}
	for line := range strings.Lines(string(page)) {
		space := strings.LastIndexByte(line, ' ')
		if space < 0 || line[0] == '#' {
			continue
		}
		if series[line[:space]], err = strconv.ParseFloat(strings.TrimSpace(line[space:]), 64); err != nil {
			return nil, fmt.Errorf("/metrics: %w", err)
		}
	}
	return series, nil
}
