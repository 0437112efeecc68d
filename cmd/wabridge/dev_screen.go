package main

import (
	"bytes"
	"cmp"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/schemas"
)

// devScreen is what dev shows. It ends up in logs, so it leaves users' text, names and numbers to tail.
type devScreen struct {
	*app
	settings        *settings.Settings
	page            *devPage
	broker, dataDir string

	mu sync.Mutex
}

func (d *devScreen) welcome(public, admin net.Addr) {
	scheme := "http"
	if d.settings.Certificate() != nil {
		scheme = "https"
	}
	fmt.Fprintf(d.stderr, `wabridge dev: the embedded broker is for trying things out, not for production.

  Webhooks  %s://%s/webhook  (and /webhook/PROVIDER, for %s)
  Inspector %s
  Admin     http://%s/readyz  (and /healthz, /metrics)
  Kafka     %s, with its data in %s

Secrets:
`, scheme, public, providerChoices(), d.page.whereabouts(admin), admin, d.broker, d.dataDir)
	for name, value := range settings.DevCredentials() {
		if !d.settings.IsDefault(name) {
			value = "(your own)"
		}
		fmt.Fprintf(d.stderr, "  WABRIDGE_%-18s %s\n", name, value)
	}
	if !isLoopback(public.String()) {
		fmt.Fprintln(d.stderr, "Other machines can reach this address, and anyone knows the default secrets.")
	}
	where := "another terminal"
	if !d.settings.IsDefault("META_APP_SECRET") {
		where += " that has the same secrets set"
	}
	fmt.Fprintf(d.stderr, "\nNext, in %s:\n  %s%s send\n  %s%[3]s tail --from-beginning\n\n", where,
		unlessDefault("LISTEN", public.String(), devDefaults["LISTEN"]), programName(), unlessDefault("KAFKA_BROKERS", d.broker, devBroker))
}

func unlessDefault(setting, value, usual string) string {
	if value == usual {
		return ""
	}
	return "WABRIDGE_" + setting + "=" + value + " "
}

// programName is what to type to run this program again.
func programName() string {
	self, _ := os.Executable() // without it, the name as it was called will do
	if found, err := exec.LookPath("wabridge"); err == nil && found == self {
		return "wabridge"
	}
	return os.Args[0]
}

func (d *devScreen) show(outcome bridge.Outcome) {
	now := time.Now().Format(time.TimeOnly)
	var events, notes bytes.Buffer
	if outcome.Batch != nil {
		for _, e := range outcome.Batch.Events {
			fmt.Fprintf(&events, "%s  %s  %s\n", now, outcome.Provider, line.Escape(describeEvent(e)))
		}
	}
	provider := cmp.Or(string(outcome.Provider), "-")
	switch {
	case outcome.Batch == nil && outcome.Cause == "":
		fmt.Fprintf(&notes, "%s  %s  %s accepted\n", now, provider, outcome.Code)
	case outcome.Batch == nil:
		fmt.Fprintf(&notes, "%s  %s  refused with %d %s: %s\n", now, provider, outcome.Status, outcome.Code, line.Escape(outcome.Cause))
	case outcome.Batch.Fault != nil:
		fmt.Fprintf(&notes, "%s  %s  dead letter, %s: %s\n", now, provider, outcome.Batch.Fault.Reason, line.Escape(outcome.Cause))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	// A screen that cannot be written must not fail the request.
	_, _ = events.WriteTo(d.stdout)
	_, _ = notes.WriteTo(d.stderr)
}

func describeEvent(encoded schemas.EncodedEvent) string {
	event, _ := schemas.Decode(encoded.JSON) // only the type would be missing
	what := strings.TrimSpace(string(encoded.Kind) + " " + event.Type)
	return fmt.Sprintf("%s  %s  key %s  id %s", encoded.Field, what, encoded.Key, encoded.ID)
}
