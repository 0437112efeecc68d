package bench

import (
	"context"
	"errors"
	"net"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// The brokers that a run can use.
const (
	Embedded = "embedded"
	Apache   = "apache"
)

// broker can be reached directly or, for loads with a delay, through a proxy.
type broker struct {
	name, title string
	direct      string
	proxy       *rig.Proxy
	stops       []func()
}

func startBroker(ctx context.Context, name, dir string) (*broker, error) {
	b := &broker{name: name}
	start := b.startEmbedded
	if name == Apache {
		start = b.startApache
	}
	if err := start(ctx, dir); err != nil {
		b.close()
		return nil, err
	}
	return b, nil
}

func (b *broker) startApache(ctx context.Context, dir string) error {
	cluster, err := apachekafka.Start(ctx, apachekafka.Config{Dir: filepath.Join(dir, "kafka")})
	if err != nil {
		return err
	}
	b.stops = append(b.stops, cluster.Close)
	b.title, b.direct, b.proxy = "Apache Kafka "+cluster.Version, cluster.Nodes[0].Address, cluster.Nodes[0].Proxy
	return nil
}

// startEmbedded starts two brokers, because one can advertise only one address.
func (b *broker) startEmbedded(ctx context.Context, dir string) error {
	binary, err := rig.Build(ctx, "cmd/lab/internal/bench/broker", dir)
	if err != nil {
		return err
	}
	start := func(listen, advertise string) error {
		process, err := rig.StartProcess(exec.Command(binary, "-listen", listen, "-advertise", advertise), binary+".log")
		if err != nil {
			return err
		}
		b.stops = append(b.stops, process.Kill)
		return process.Until(ctx, func() error {
			conn, err := net.Dial("tcp", listen)
			if err != nil {
				return err
			}
			return conn.Close()
		})
	}
	b.title, b.direct = "the embedded broker", rig.FreeAddress()
	proxied := rig.FreeAddress()
	if b.proxy, err = rig.StartProxy(proxied); err != nil {
		return err
	}
	b.stops = append(b.stops, b.proxy.Close)
	return errors.Join(start(b.direct, b.direct), start(proxied, b.proxy.Address()))
}

func (b *broker) addressFor(l load) string {
	if l.delay > 0 {
		return b.proxy.Address()
	}
	return b.direct
}

func (b *broker) close() {
	for _, stop := range slices.Backward(b.stops) {
		stop()
	}
}
