package e2e

import (
	"bytes"
	"context"
	"crypto/tls"
	"flag"
	"fmt"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

var measuresMemory = flag.Bool("memory", false, "run the tests of peak memory, which need Linux, 16,000 open files and no race detector")

const (
	memoryBound = 256 << 20
	// floodSize is past the default MAX_CONNECTIONS.
	floodSize = 5000
)

// measured is a bridge with the default limits, on a broker of its own.
type measured struct {
	*testBridge
	proxy *rig.Proxy
	// ca is the authority of its certificate, and nil for plain HTTP.
	ca *fixture.Identity
}

func startMeasured(t *testing.T, isSecure bool, more rig.Settings) measured {
	t.Helper()
	if !*measuresMemory {
		t.Skip("make test-memory runs it")
	}
	// Strangers are given all the time there is, so that they add up however slow the machine.
	settings := rig.Settings{"TOPIC_PARTITIONS": "", "READ_HEADER_TIMEOUT": "5m", "READ_TIMEOUT": "5m"}
	var m measured
	if isSecure {
		m.ca = new(fixture.NewAuthority(t, "Public CA"))
		server := m.ca.Issue(t, fixture.ServerNamed("bridge"))
		settings["TLS_CERT_FILE"], settings["TLS_KEY_FILE"] = fixture.NewFile(t, server.CertificatePEM()), fixture.NewFile(t, server.KeyPEM())
	}
	maps.Copy(settings, more)
	kafka, proxy := newProxiedBroker(t)
	m.testBridge, m.proxy = newBridge(t, kafka, settings), proxy
	m.start(t)
	return m
}

func (m measured) wantBounded(t *testing.T) {
	t.Helper()
	usage, err := m.Usage()
	must(t, err)
	t.Logf("peak memory: %d MiB", usage.PeakRSS>>20)
	if usage.PeakRSS > memoryBound {
		t.Errorf("that is over %d MiB", memoryBound>>20)
	}
}

// postSigned posts on a new connection, and gives the status, or 0 if there was no answer.
func (m measured) postSigned(t *testing.T, body []byte) int {
	t.Helper()
	transport, url := plainTransport, m.URL("/webhook")
	if m.ca != nil {
		transport = &http.Transport{DisableKeepAlives: true, ForceAttemptHTTP2: true, TLSClientConfig: &tls.Config{RootCAs: m.ca.Pool()}}
		url = strings.Replace(url, "http:", "https:", 1)
	}
	answer, _ := roundTrip(t, transport, http.MethodPost, url, credentialOf(schemas.ProviderMeta, body), body)
	return answer.Status
}

// during wants a 200 for every small signed request while the loads run, and one more after them.
func (m measured) during(t *testing.T, loads ...func()) {
	t.Helper()
	var running sync.WaitGroup
	var left atomic.Int32
	for _, load := range loads {
		left.Add(1)
		running.Go(func() { defer left.Add(-1); load() })
	}
	for i, isLast := 0, false; !isLast; i++ {
		isLast = left.Load() == 0
		if status := m.postSigned(t, textsBody(fmt.Sprint("wamid.meanwhile-", i))); status != http.StatusOK {
			t.Errorf("signed request %d got %d", i, status)
			break
		}
	}
	running.Wait()
	m.wantBounded(t)
}

// flood opens many connections, sends the same on each, and reads nothing. With a protocol it shakes hands first.
func (m measured) flood(t *testing.T, connections int, protocol string, text []byte) func() {
	t.Helper()
	open := func() {
		conn, err := net.Dial("tcp", m.Address())
		if err != nil {
			t.Error(err)
			return
		}
		t.Cleanup(func() { conn.Close() })
		sender := conn
		if protocol != "" {
			sender = tls.Client(conn, &tls.Config{RootCAs: m.ca.Pool(), ServerName: "127.0.0.1", NextProtos: []string{protocol}})
		}
		_, _ = sender.Write(text) // the bridge may have closed it for another
	}
	return func() { inParallel(8, connections, func(int) { open() }) }
}

func inParallel(workers, jobs int, do func(job int)) {
	var running sync.WaitGroup
	var next atomic.Int64
	for range workers {
		running.Go(func() {
			for job := next.Add(1); job <= int64(jobs); job = next.Add(1) {
				do(int(job))
			}
		})
	}
	running.Wait()
}

func TestMemoryUnderAFloodOfStrangers(t *testing.T) {
	const start = "POST /webhook HTTP/1.1\r\nHost: wabridge\r\n"
	unsigned := start + "X-Hub-Signature-256: sha256=" + strings.Repeat("0", 64) + "\r\nContent-Length: 3000000\r\n"
	http1 := map[string]string{
		"short header lines":        start + headerLines(3900, 0),
		"short header lines, ended": unsigned + headerLines(3800, 0) + "\r\n",
		"headers within the limits": unsigned + headerLines(195, 70) + "\r\n" + strings.Repeat(" ", 20<<10),
		"lines behind a request":    "GET / HTTP/1.1\r\nHost: wabridge\r\n\r\n" + start + headerLines(800, 0),
		"large bodies":              unsigned + "\r\n" + strings.Repeat(" ", 300<<10),
	}
	run := func(name string, isSecure bool, protocol string, text []byte) {
		t.Run(name, func(t *testing.T) {
			m := startMeasured(t, isSecure, nil)
			m.during(t, m.flood(t, floodSize, protocol, text))
		})
	}
	for name, text := range http1 {
		run("plain/"+name, false, "", []byte(text))
		run("TLS/"+name, true, "http/1.1", []byte(text))
	}
	run("TLS/unfinished handshakes", true, "", unfinishedHandshake())
	run("HTTP2/idle", true, "h2", http2Streams(0, 0, 0))
	run("HTTP2/many streams", true, "h2", http2Streams(100, 0, 100))
	run("HTTP2/many header lines", true, "h2", http2Streams(4, 400, 100))
	run("HTTP2/headers within the limits", true, "h2", http2Streams(20, 190, 100))
	run("HTTP2/large bodies", true, "h2", http2Streams(4, 0, 16000))
}

// expandingBodies give events that are just under the expansion limit.
func expandingBodies() map[string][]byte {
	statuses := func(item string, count int) string {
		return fieldChange("messages", `{"statuses":[`+strings.Repeat(item+",", count-1)+item+`]}`)
	}
	longID := bytes.Replace(metaBody(statuses(`{"status":"sent"}`, 1000)), []byte(sampleWABA), bytes.Repeat([]byte("1"), 60_000), 1)
	return map[string][]byte{"few large events": longID, "many small events": metaBody(statuses("{}", 270_000))}
}

// postUntilAccepted posts a dozen at once, each again and again as a provider would. During a flood they may be the largest unproven bodies.
func (m measured) postUntilAccepted(t *testing.T, body []byte) func() {
	t.Helper()
	return func() {
		ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
		defer cancel()
		inParallel(12, 12, func(int) {
			err := rig.Until(ctx, func() error {
				if status := m.postSigned(t, body); status != http.StatusOK {
					return fmt.Errorf("a large body is never accepted; the last try got %d", status)
				}
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestMemoryWhileSignedBodiesExpand(t *testing.T) {
	for name, body := range expandingBodies() {
		for variant, settings := range map[string]rig.Settings{"direct": nil, "spool": {"SPOOL_DIR": t.TempDir()}} {
			t.Run(name+"/"+variant, func(t *testing.T) {
				m := startMeasured(t, false, settings)
				m.during(t, m.postUntilAccepted(t, body))
				m.awaitMetric(t, "spool_bytes", 0)
				m.wantBounded(t)
				wantEqual(t, "dead letters", m.metric(t, `dead_letters_total{reason="too_large"}`), 0)
			})
		}
	}
}

func TestMemoryUnderEverySenderAtOnce(t *testing.T) {
	bodies := expandingBodies()
	bodies["two million values"] = metaBody(messagesChange(`{"id":"wamid.values","list":[` + strings.Repeat("1,", 2_000_000) + `1]}`))
	for name, body := range bodies {
		t.Run(name, func(t *testing.T) {
			m := startMeasured(t, true, nil)
			unsigned := postHead(wrongSignature(), contentLength(3_000_000)) + strings.Repeat(" ", 300<<10)
			m.during(t,
				m.flood(t, floodSize/2, "http/1.1", []byte(unsigned)),
				m.flood(t, floodSize/2, "h2", http2Streams(100, 20, 100)),
				m.flood(t, floodSize/2, "", unfinishedHandshake()),
				m.postUntilAccepted(t, body),
			)
		})
	}
}

func TestMemoryWhileKafkaIsSilentAndEveryConnectionWaits(t *testing.T) {
	m := startMeasured(t, false, rig.Settings{"ACK_TIMEOUT": ""})
	m.deliver(t, schemas.ProviderMeta, textsBody("wamid.before"))
	m.proxy.Silence()
	inParallel(4000, 12_000, func(job int) {
		if status := m.postSigned(t, textsBody(numberedIDs(fmt.Sprint(job), 1+job%40)...)); status == http.StatusOK {
			t.Error("a 200 with no Kafka")
		}
	})
	m.wantBounded(t)
}
