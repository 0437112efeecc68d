package simulation

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/topics"
)

// The settings are those that wabridge has by default, but for the two that say otherwise.
const (
	ackTimeout = 5 * time.Second
	spoolAfter = 500 * time.Millisecond
	// shutdownDrain is shorter, so that a restart often leaves something in the spool.
	shutdownDrain = 2 * time.Second
	// maxBufferedBytes is smaller, so that four large bodies reach it at little cost.
	maxBufferedBytes = 2 << 20
)

// process is one life of the bridge, wired as `wabridge serve` wires it.
type process struct {
	producer *topics.Producer
	// spool is nil if it is off.
	spool     *bridge.Spool
	publisher bridge.Publisher
	handler   http.Handler

	requests sync.WaitGroup
	// killed stands for its death: goroutines cannot be killed, so it is cut off from the world and then closed.
	killed atomic.Bool
}

func (w *world) startProcess() (*process, error) {
	p := new(process)
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		if p.killed.Load() {
			return nil, net.ErrClosed
		}
		return w.network.dial(ctx, network, address)
	}
	var err error
	p.producer, err = topics.NewProducer(topics.ProducerConfig{
		Cluster: topics.Cluster{Brokers: w.cluster.fake.ListenAddrs(), Dial: dial}, Layout: layout, CreateTopics: true,
		Idempotent: w.plan.Idempotent, Compression: w.plan.Compression, Linger: 2 * time.Millisecond,
		MaxBufferedBytes: maxBufferedBytes, Log: w.Log,
	})
	if err != nil {
		return nil, err
	}
	var kafka bridge.TopicPublisher = p.producer
	if w.plan.Deduplicate {
		kafka = bridge.Deduplicate(kafka, time.Minute, 1_000_000, nil)
	}
	if p.publisher = kafka; w.plan.Spool {
		config := bridge.SpoolConfig{Dir: w.spoolDir(), After: spoolAfter, MaxBytes: 1 << 30, Log: w.Log, Disk: w.disk.mount()}
		if w.WrapDisk != nil {
			config.Disk = w.WrapDisk(config.Disk)
		}
		if p.spool, err = bridge.OpenSpool(config, kafka); err != nil {
			p.producer.Close()
			return nil, err
		}
		p.publisher = p.spool
	}
	if w.WrapPublisher != nil {
		p.publisher = w.WrapPublisher(p.publisher)
	}
	p.handler = bridge.NewHandler(bridge.Config{
		Access:    bridge.Access{Credentials: bridge.Credentials{MetaAppSecrets: []string{rig.AppSecret}}},
		Publisher: p.publisher, AckTimeout: ackTimeout, Log: w.Log,
	})
	return p, nil
}

// serve gives the status of the answer, or 0 if the process died first.
func (p *process) serve(body []byte) int {
	request := &http.Request{
		Method: http.MethodPost, URL: &url.URL{Path: "/webhook"}, RemoteAddr: "192.0.2.1:1024",
		Header: http.Header{"X-Hub-Signature-256": {rig.Sign(rig.AppSecret, body)}},
		Body:   io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
	}
	answer := httptest.NewRecorder()
	p.handler.ServeHTTP(answer, request)
	if p.killed.Load() {
		return 0
	}
	return answer.Code
}

// drain waits until the spool, if there is one, is empty.
func (p *process) drain(patience time.Duration) error {
	if p.spool == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return p.spool.Drain(ctx)
}

func (p *process) shutDown() error {
	p.requests.Wait()
	_ = p.drain(shutdownDrain) // what is left stays for the next process
	return p.close()
}

func (p *process) close() (err error) {
	if p.spool != nil {
		err = p.spool.Close()
	}
	p.producer.Close()
	return err
}
