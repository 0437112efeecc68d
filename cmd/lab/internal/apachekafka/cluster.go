// Package apachekafka runs a real Apache Kafka on loopback, in KRaft mode, from the files in deploy/kafka.
// It needs Java, and Maven the first time.
package apachekafka

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// Config describes a cluster. The zero value is one throwaway node on a free port.
type Config struct {
	// Replicated asks for three nodes, whose topics have three replicas of which two must be in sync.
	Replicated bool
	// Port is the first node's plaintext port; 0 picks a free one.
	Port int
	// Dir keeps data and logs, and may be used again. If empty, a temporary folder lasts until Close.
	Dir string
	// Security, if not nil, adds the TLS and SASL listeners.
	Security *Security
	// ProxiedLogin makes the clients of the proxies log in as [ProxiedUser], who may do anything until [Node.RevokeWrite].
	ProxiedLogin bool
	// KeysURL, with ProxiedLogin, lets those clients log in by OAUTHBEARER too, with a token of [Issuer] for [Audience]
	// that one of these JSON Web Keys has signed. A session ends when its token expires.
	KeysURL string
	// Rented sets the limits of Azure Event Hubs Standard: 10 topics, 7 days, and requests of 1,046,528 bytes.
	Rented bool
}

// Cluster is a running Kafka.
type Cluster struct {
	// Nodes are indexed by their broker ID.
	Nodes []*Node
	// Version is Kafka's, such as "4.4.0".
	Version string

	scratch string
}

// Start returns once every node serves clients.
func Start(ctx context.Context, config Config) (*Cluster, error) {
	c := &Cluster{}
	if err := c.start(ctx, config); err != nil {
		c.Close()
		return nil, fmt.Errorf("starting Apache Kafka: %w", err)
	}
	return c, nil
}

func (c *Cluster) start(ctx context.Context, config Config) error {
	checkout, err := rig.Checkout()
	if err != nil {
		return err
	}
	jars, err := install(ctx, checkout)
	if err != nil {
		return err
	}
	if c.Version, err = jars.version(); err != nil {
		return err
	}
	if config.Dir == "" {
		if c.scratch, err = os.MkdirTemp("", "wabridge-kafka-"); err != nil {
			return err
		}
	}
	if err := c.addNodes(config, jars); err != nil {
		return err
	}
	shared, err := c.sharedProperties(checkout, config)
	if err != nil {
		return err
	}
	clusterID := rand.Text()[:21] + "A" // 16 bytes in base64
	group, ctx := errgroup.WithContext(ctx)
	for _, node := range c.Nodes {
		group.Go(func() error {
			if err := node.prepare(ctx, clusterID, shared, config); err != nil {
				return err
			}
			return node.Start(ctx)
		})
	}
	return group.Wait()
}

func (c *Cluster) addNodes(config Config, jars distribution) error {
	dir, err := filepath.Abs(cmp.Or(config.Dir, c.scratch))
	if err != nil {
		return err
	}
	count := 1
	if config.Replicated {
		count = 3
	}
	for id := range count {
		node, err := newNode(id, dir, jars, config)
		if err != nil {
			return err
		}
		c.Nodes = append(c.Nodes, node)
	}
	return nil
}

// Brokers lists the plaintext listeners.
func (c *Cluster) Brokers() []string {
	return c.each(func(n *Node) string { return n.Address })
}

// ProxiedBrokers lists the listeners whose clients stay behind the nodes' proxies.
func (c *Cluster) ProxiedBrokers() []string {
	return c.each(func(n *Node) string { return n.Proxy.Address() })
}

// Close kills the nodes. Kafka recovers from that, so a Dir can be used again.
func (c *Cluster) Close() {
	for _, node := range c.Nodes {
		node.Kill()
		node.Proxy.Close()
	}
	if c.scratch != "" {
		os.RemoveAll(c.scratch)
	}
}

// sharedProperties are those that every node has. Of two lines with one name, the later counts.
func (c *Cluster) sharedProperties(checkout string, config Config) ([]string, error) {
	files := []string{"broker.properties"}
	if config.Replicated {
		files = append(files, "replicated.properties")
	}
	var lines []string
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(checkout, "deploy", "kafka", file))
		if err != nil {
			return nil, err
		}
		lines = append(lines, string(text))
	}
	if config.ProxiedLogin {
		lines = append(lines, proxiedLoginProperties()...)
	}
	if config.KeysURL != "" {
		lines = append(lines, signedTokenProperties(config.KeysURL)...)
	}
	if config.Rented {
		lines = append(lines, rentedProperties...)
	}
	voters := c.each(func(n *Node) string { return fmt.Sprintf("%d@%s", n.id, n.controller) })
	return append(lines, "controller.quorum.voters="+strings.Join(voters, ",")), nil
}

func (c *Cluster) each(describe func(*Node) string) []string {
	var all []string
	for _, node := range c.Nodes {
		all = append(all, describe(node))
	}
	return all
}
