package apachekafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const startTimeout = 2 * time.Minute

// Node is one JVM that is both broker and controller. Its addresses and data outlast a restart.
type Node struct {
	// Process is the latest run.
	*rig.Process
	// Address is the plaintext listener, which the nodes also use among themselves.
	Address string
	// Proxy stands before a second plaintext listener, which advertises the proxy.
	Proxy *rig.Proxy
	// TLSAddress and SASLAddress are empty without [Config.Security].
	TLSAddress, SASLAddress string

	id                  int
	dir                 string
	jars                distribution
	controller, proxied string
	keysURL             string
}

func newNode(id int, parent string, jars distribution, config Config) (*Node, error) {
	n := &Node{
		Address:    rig.FreeAddress(),
		id:         id,
		dir:        filepath.Join(parent, fmt.Sprintf("node-%d", id)),
		jars:       jars,
		keysURL:    config.KeysURL,
		controller: rig.FreeAddress(),
		proxied:    rig.FreeAddress(),
	}
	if id == 0 && config.Port != 0 {
		n.Address = fmt.Sprintf("127.0.0.1:%d", config.Port)
		// Another broker on that port would pass for this one being ready.
		listener, err := net.Listen("tcp", n.Address)
		if err != nil {
			return nil, err
		}
		listener.Close()
	}
	if config.Security != nil {
		n.TLSAddress, n.SASLAddress = rig.FreeAddress(), rig.FreeAddress()
	}
	var err error
	n.Proxy, err = rig.StartProxy(n.proxied)
	return n, err
}

// Start runs a node that was killed or stopped, and waits until it serves clients.
// That takes a majority of the nodes, so start those of a dead cluster concurrently.
func (n *Node) Start(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	server := n.java("-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls="+n.keysURL, "kafka.Kafka", n.path("server.properties"))
	process, err := rig.StartProcess(server, n.path("kafka.log"))
	if err != nil {
		return err
	}
	n.Process = process
	return n.Until(ctx, func() error { return n.serving(ctx) })
}

// Kill sends SIGKILL and waits.
func (n *Node) Kill() {
	if n.Process != nil {
		n.Process.Kill()
	}
}

// Freeze halts the node with its connections open, like a long pause for garbage collection.
func (n *Node) Freeze() error { return n.Signal(syscall.SIGSTOP) }

// Thaw undoes Freeze.
func (n *Node) Thaw() error { return n.Signal(syscall.SIGCONT) }

func (n *Node) serving(ctx context.Context) error {
	return n.ask(func(admin *kadm.Client) error {
		metadata, err := admin.BrokerMetadata(ctx)
		if err == nil && !slices.Contains(metadata.Brokers.NodeIDs(), int32(n.id)) {
			err = errors.New("the node has not joined the cluster")
		}
		return err
	})
}

// prepare writes the node's properties and, the first time, formats its storage.
func (n *Node) prepare(ctx context.Context, clusterID string, shared []string, config Config) error {
	if err := os.MkdirAll(n.dir, 0o700); err != nil {
		return err
	}
	if config.Rented {
		if err := n.compilePlan(); err != nil {
			return err
		}
	}
	lines := slices.Concat(shared, n.properties())
	format := n.java("kafka.tools.StorageTool", "format", "--cluster-id", clusterID, "--config", n.path("server.properties"))
	if security := config.Security; security != nil {
		secure, err := security.properties()
		if err != nil {
			return err
		}
		lines = append(lines, secure...)
		format.Args = append(format.Args, security.scramUsers()...)
	}
	if err := os.WriteFile(n.path("server.properties"), []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		return err
	}
	if exists(n.path("data/meta.properties")) {
		return nil
	}
	formatting, err := rig.StartProcess(format, n.path("kafka.log"))
	if err != nil {
		return err
	}
	if formatting.Wait(ctx) != nil {
		return fmt.Errorf("formatting storage, which needs Java 17 or later: %w", formatting.Err())
	}
	return nil
}

func (n *Node) properties() []string {
	direct := "PLAIN://" + n.Address
	if n.TLSAddress != "" {
		direct += ",TLS://" + n.TLSAddress + ",SASL://" + n.SASLAddress
	}
	return []string{
		fmt.Sprintf("node.id=%d", n.id),
		property("log.dirs", n.path("data")),
		"listeners=" + direct + ",PROXIED://" + n.proxied + ",CONTROLLER://" + n.controller,
		"advertised.listeners=" + direct + ",PROXIED://" + n.Proxy.Address(),
	}
}

// java also finds the classes in the node's folder.
func (n *Node) java(args ...string) *exec.Cmd { return n.jars.java(n.dir, args...) }

func (n *Node) path(name string) string { return filepath.Join(n.dir, name) }
