package browser

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// binary is the wabridge under test.
var binary string

func TestMain(m *testing.M) {
	if err := buildAndTest(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndTest(m *testing.M) error {
	dir, err := os.MkdirTemp("", "wabridge-browser-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "wabridge")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "./cmd/wabridge")
	build.Dir = "../../.."
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building wabridge: %w\n%s", err, out)
	}
	m.Run()
	return nil
}

// patience bounds every wait. Only a failing test uses it up.
const patience = time.Minute

func eventually(t *testing.T, check func() error) {
	t.Helper()
	ticks := time.NewTicker(20 * time.Millisecond)
	defer ticks.Stop()
	for deadline := time.Now().Add(patience); ; <-ticks.C {
		if err := check(); err == nil || time.Now().After(deadline) {
			must(t, err)
			return
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is a running wabridge that serves the page.
type process struct {
	*os.Process
	t       *testing.T
	logPath string
	page    string
}

// start has no settings but those given.
func start(t *testing.T, settings []string, args ...string) *process {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = t.TempDir(), settings, log
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the context has killed it
	p := &process{Process: cmd.Process, t: t, logPath: log.Name()}
	p.page = p.awaitLog(`(http://[\d.:]+/)[.\s]`)
	return p
}

// awaitLog gives the first group of the pattern.
func (p *process) awaitLog(pattern string) (group string) {
	p.t.Helper()
	eventually(p.t, func() error {
		log, err := os.ReadFile(p.logPath)
		must(p.t, err)
		match := regexp.MustCompile(pattern).FindSubmatch(log)
		if match == nil {
			return fmt.Errorf("%s is not in the log:\n%s", pattern, log)
		}
		group = string(match[1])
		return nil
	})
	return group
}

// dev is a `wabridge dev` that is ready, on free ports.
type dev struct {
	*process
	webhook, broker string
}

func startDev(t *testing.T) *dev {
	t.Helper()
	p := start(t, []string{"WABRIDGE_LISTEN=127.0.0.1:0", "WABRIDGE_ADMIN_LISTEN=127.0.0.1:0", "WABRIDGE_ACK_TIMEOUT=25s"}, "dev", "--kafka-listen", "127.0.0.1:0")
	ready, err := http.NewRequestWithContext(t.Context(), http.MethodGet, p.page+"readyz", nil)
	must(t, err)
	eventually(t, func() error { return wantStatus(ready, http.StatusOK) })
	return &dev{process: p, webhook: p.awaitLog(`(http://[\d.:]+/webhook)`), broker: p.awaitLog(`Kafka +([\d.:]+)`)}
}

func wantStatus(request *http.Request, status int) error {
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != status {
		return fmt.Errorf("got %s, want %d", response.Status, status)
	}
	return nil
}

// inspect runs `wabridge inspect` on dev's broker.
func (d *dev) inspect(args ...string) *process {
	d.t.Helper()
	return start(d.t, []string{"WABRIDGE_KAFKA_BROKERS=" + d.broker}, append([]string{"inspect", "--listen", "127.0.0.1:0"}, args...)...)
}

func (d *dev) run(args ...string) {
	d.t.Helper()
	cmd := exec.CommandContext(d.t.Context(), binary, args...)
	cmd.Env = []string{"WABRIDGE_KAFKA_BROKERS=" + d.broker, "WABRIDGE_LISTEN=" + strings.Split(d.webhook, "/")[2]}
	if out, err := cmd.CombinedOutput(); err != nil {
		d.t.Fatalf("wabridge %s: %v\n%s", args, err, out)
	}
}

// deliver posts a body as Meta does, and wants a 200.
func (d *dev) deliver(body string) {
	d.t.Helper()
	d.post("dev-app-secret", body, http.StatusOK)
}

func (d *dev) post(secret, body string, status int) {
	d.t.Helper()
	request, err := http.NewRequestWithContext(d.t.Context(), http.MethodPost, d.webhook, strings.NewReader(body))
	must(d.t, err)
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(body))
	request.Header.Set("X-Hub-Signature-256", fmt.Sprintf("sha256=%x", mac.Sum(nil)))
	must(d.t, wantStatus(request, status))
}
