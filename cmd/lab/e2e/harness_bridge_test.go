package e2e

import (
	"crypto/rand"
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// With [rig.AppSecret] and [rig.VerifyToken], the credentials of a test's bridge.
const (
	enablexUsername = "e2e-enablex"
	enablexPassword = "e2e-enablex-password"
	ycloudSecret    = "e2e-ycloud-secret"
	relayToken      = "e2e-relay-token"
	twilioToken     = "e2e-twilio-token"
	publicURL       = "https://hooks.example.com/wa"
	infobipUsername = "e2e-infobip"
	infobipPassword = "e2e-infobip-password"
)

// private is what no log or metric may hold: the credentials, and the samples' user, text and message IDs.
var private = []string{
	rig.AppSecret, rig.VerifyToken, enablexPassword, ycloudSecret, relayToken, twilioToken, infobipPassword,
	userPhone, "Sample User", "order shipped", "wamid.", "wacid.",
}

// testBridge is a wabridge with its broker and a topic prefix of its own.
type testBridge struct {
	*rig.Bridge
	kafka *broker
}

// startBridge gives a ready `wabridge serve` on the suite's broker.
func startBridge(t *testing.T, settings rig.Settings) *testBridge {
	t.Helper()
	b := newBridge(t, newBroker(t), settings)
	b.start(t)
	return b
}

// newBridge prepares a bridge with every provider on and one partition a topic, and does not start it.
// The settings override that; an empty one is unset. When the test ends the bridge is killed, and the
// test fails if the log shows a crash, a race or, for serve, anything private.
func newBridge(t *testing.T, kafka *broker, settings rig.Settings) *testBridge {
	t.Helper()
	dependOnSources()
	prefix := "e2e-" + strings.ToLower(rand.Text()[:10])
	b := &testBridge{kafka: kafka, Bridge: rig.NewBridge(binary, filepath.Join(t.TempDir(), "wabridge.log"), rig.Settings{
		"ENABLEX_USERNAME":  enablexUsername,
		"ENABLEX_PASSWORD":  enablexPassword,
		"YCLOUD_SECRET":     ycloudSecret,
		"RELAY_TOKEN":       relayToken,
		"TWILIO_AUTH_TOKEN": twilioToken,
		"PUBLIC_URL":        publicURL,
		"INFOBIP_USERNAME":  infobipUsername,
		"INFOBIP_PASSWORD":  infobipPassword,
		"KAFKA_BROKERS":     strings.Join(kafka.addresses, ","),
		"TOPIC_PREFIX":      prefix,
		"TOPIC_PARTITIONS":  "1",
		"ACK_TIMEOUT":       "25s", // a loaded machine is not an outage
	})}
	b.Settings = b.settingsWith(settings)
	kafka.deleteAfterwards(t, prefix)
	t.Cleanup(func() { b.finish(t) })
	return b
}

// settingsWith is a copy of the bridge's settings with some changed. An empty one is unset.
func (b *testBridge) settingsWith(changes rig.Settings) rig.Settings {
	all := maps.Clone(b.Settings)
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_, value string) bool { return value == "" })
	return all
}

func (b *testBridge) finish(t *testing.T) {
	t.Helper()
	if b.Process == nil {
		return
	}
	b.Kill()
	log := b.Log()
	wantNoCrash(t, log)
	if b.Args[0] == "serve" {
		wantNoMention(t, log, private...)
	}
	if t.Failed() {
		t.Logf("the bridge's log ends:\n%s", log[max(0, len(log)-4000):])
	}
}

// start runs the bridge, also after a stop or a kill, and waits until it is ready.
func (b *testBridge) start(t *testing.T) {
	t.Helper()
	must(t, b.Start(t.Context()))
}

// launch runs the bridge and waits until it listens, ready or not.
func (b *testBridge) launch(t *testing.T) {
	t.Helper()
	must(t, b.Launch())
	must(t, b.Until(patient(t), func() error {
		_, err := b.Admin(t.Context(), "/healthz")
		return err
	}))
}

// stop sends SIGTERM and wants status 0.
func (b *testBridge) stop(t *testing.T) {
	t.Helper()
	must(t, b.Stop(patient(t)))
}

// run runs a subcommand with the bridge's settings, whether or not the bridge is running.
func (b *testBridge) run(t *testing.T, args ...string) outcome {
	t.Helper()
	return runCommand(t, b.Settings, args...)
}

// mustRun is run for a subcommand that has to succeed.
func (b *testBridge) mustRun(t *testing.T, args ...string) outcome {
	t.Helper()
	got := b.run(t, args...)
	wantStatus(t, got, 0)
	return got
}

// metric is the value of a series, written as on /metrics but without wabridge_. An absent one is 0.
func (b *testBridge) metric(t *testing.T, series string) float64 {
	t.Helper()
	all, err := b.Metrics(patient(t))
	must(t, err)
	return all["wabridge_"+series]
}

// awaitMetric waits, since a request may be counted after its answer.
func (b *testBridge) awaitMetric(t *testing.T, series string, want float64) {
	t.Helper()
	eventually(t, func() error {
		if got := b.metric(t, series); got != want {
			return fmt.Errorf("%s is %v, want %v", series, got, want)
		}
		return nil
	})
}

// awaitLog waits for a line of the log that has all the words, and returns it.
func (b *testBridge) awaitLog(t *testing.T, words ...string) (line string) {
	t.Helper()
	eventually(t, func() error {
		for line = range strings.Lines(b.Log()) {
			if hasAll(line, words) {
				return nil
			}
		}
		return fmt.Errorf("no line of the log has %q", words)
	})
	return line
}

// awaitUnready waits until /readyz answers 503 with a cause that has all the words, and returns the cause.
func (b *testBridge) awaitUnready(t *testing.T, words ...string) (cause string) {
	t.Helper()
	must(t, b.Until(patient(t), func() error {
		page, err := b.Admin(t.Context(), "/readyz")
		if cause = string(page); err == nil || !strings.Contains(err.Error(), "503") || !hasAll(cause, words) {
			return fmt.Errorf("/readyz says %q, want a 503 with %q", cause, words)
		}
		return nil
	}))
	return cause
}

func hasAll(text string, words []string) bool {
	for _, word := range words {
		if !strings.Contains(text, word) {
			return false
		}
	}
	return true
}
