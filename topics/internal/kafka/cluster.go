// Package kafka has what every use of Kafka shares: connections, logins, the names of topics,
// the form of records, metadata, and the creation of topics.
package kafka

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// DefaultTimeout is for a cluster that names none.
const DefaultTimeout = 3 * time.Second

// Cluster is topics.Cluster, which explains its members.
type Cluster struct {
	Brokers  []string
	TLS      func() *tls.Config
	Login    Login
	Dial     func(ctx context.Context, network, address string) (net.Conn, error)
	ClientID string
	Timeout  time.Duration
}

// StepTimeout bounds one step: a dial, or the wait for one answer.
func (c Cluster) StepTimeout() time.Duration { return cmp.Or(c.Timeout, DefaultTimeout) }

// AskTimeout bounds a request that may first have to connect and log in. An issuer gets
// as long again, so that its own error is heard before the request is given up.
func (c Cluster) AskTimeout() time.Duration {
	if c.Login.Issuer != nil {
		return 2 * c.StepTimeout()
	}
	return c.StepTimeout()
}

// NewClient does not connect until it is used.
func (c Cluster) NewClient(more ...kgo.Opt) (*kgo.Client, error) {
	login, err := c.Login.options()
	if err != nil {
		return nil, err
	}
	return kgo.NewClient(slices.Concat([]kgo.Opt{
		kgo.SeedBrokers(c.Brokers...), kgo.ClientID(cmp.Or(c.ClientID, "wabridge")), kgo.Dialer(c.Open), kgo.DisableClientMetrics(),
		kgo.RequestTimeoutOverhead(max(c.StepTimeout(), 10*time.Second)),
	}, login, more)...)
}

// Open connects to a broker, and completes the TLS handshake if there is one.
func (c Cluster) Open(ctx context.Context, network, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, c.StepTimeout())
	defer cancel()
	dial := c.Dial
	if dial == nil {
		dial = new(net.Dialer).DialContext
	}
	conn, err := dial(ctx, network, address)
	if err != nil || c.TLS == nil {
		return conn, err
	}
	config := cmp.Or(c.TLS(), &tls.Config{}).Clone()
	if config.ServerName == "" {
		config.ServerName, _, _ = net.SplitHostPort(address) // it was good enough to dial
	}
	secured := tls.Client(conn, config)
	if err := secured.HandshakeContext(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return secured, nil
}

// connect gives a client that has been answered by a broker, or says why none did.
func (c Cluster) connect(ctx context.Context, more ...kgo.Opt) (*kgo.Client, error) {
	client, err := c.NewClient(more...)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.StepTimeout()+c.AskTimeout())
	defer cancel()
	if err := client.Ping(ctx); err != nil {
		client.Close()
		return nil, c.Explain(err)
	}
	return client, nil
}

// Explain words the failure of a request to any broker.
func (c Cluster) Explain(err error) error {
	if credential, ok := errors.AsType[*CredentialError](err); ok {
		return credential
	}
	switch {
	case errors.Is(err, kerr.SaslAuthenticationFailed), errors.Is(err, kerr.UnsupportedSaslMechanism), errors.Is(err, kerr.IllegalSaslState):
		return fmt.Errorf("%w (SASL %s): %w", ErrLogin, c.Login.Mechanism, err)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("kafka at %s hung up, as it does when TLS or SASL settings do not match its own or a login is refused: %w", strings.Join(c.Brokers, ","), err)
	case IsAny(err, context.DeadlineExceeded, os.ErrDeadlineExceeded):
		err = fmt.Errorf("%w (if it is only slow, raise WABRIDGE_KAFKA_TIMEOUT from %s)", err, c.StepTimeout())
	}
	return fmt.Errorf("cannot reach Kafka at %s: %w", strings.Join(c.Brokers, ","), err)
}
