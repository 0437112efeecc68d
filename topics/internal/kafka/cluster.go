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
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

// DialTimeout bounds the opening of a connection.
const DialTimeout = 3 * time.Second

// Cluster is topics.Cluster, which explains its members.
type Cluster struct {
	Brokers []string
	TLS     func() *tls.Config
	Login   Login
	Dial    func(ctx context.Context, network, address string) (net.Conn, error)
}

// Login is topics.Login, which explains its members.
type Login struct {
	Mechanism string
	Secret    func() (username, secret string)
}

func (l Login) mechanism() (sasl.Mechanism, error) {
	scramAuth := func(context.Context) (scram.Auth, error) {
		user, password := l.Secret()
		return scram.Auth{User: user, Pass: password}, nil
	}
	switch l.Mechanism {
	case "PLAIN":
		return plain.Plain(func(context.Context) (plain.Auth, error) {
			user, password := l.Secret()
			return plain.Auth{User: user, Pass: password}, nil
		}), nil
	case "SCRAM-SHA-256":
		return scram.Sha256(scramAuth), nil
	case "SCRAM-SHA-512":
		return scram.Sha512(scramAuth), nil
	case "OAUTHBEARER":
		return oauth.Oauth(func(context.Context) (oauth.Auth, error) {
			_, token := l.Secret()
			return oauth.Auth{Token: token}, nil
		}), nil
	}
	return nil, fmt.Errorf("the SASL mechanism %q is not supported", l.Mechanism)
}

// NewClient does not connect until it is used.
func (c Cluster) NewClient(more ...kgo.Opt) (*kgo.Client, error) {
	options := []kgo.Opt{kgo.SeedBrokers(c.Brokers...), kgo.ClientID("wabridge"), kgo.Dialer(c.Open), kgo.DisableClientMetrics()}
	if c.Login.Mechanism != "" {
		mechanism, err := c.Login.mechanism()
		if err != nil {
			return nil, err
		}
		options = append(options, kgo.SASL(mechanism))
	}
	return kgo.NewClient(append(options, more...)...)
}

// Open connects to a broker, and completes the TLS handshake if there is one.
func (c Cluster) Open(ctx context.Context, network, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, DialTimeout)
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
	ctx, cancel := context.WithTimeout(ctx, 2*DialTimeout)
	defer cancel()
	if err := client.Ping(ctx); err != nil {
		client.Close()
		return nil, c.Explain(err)
	}
	return client, nil
}

// ErrLogin marks a login that Kafka refused.
var ErrLogin = errors.New("kafka refused the login")

// Explain words the failure of a request to any broker.
func (c Cluster) Explain(err error) error {
	switch {
	case errors.Is(err, kerr.SaslAuthenticationFailed), errors.Is(err, kerr.UnsupportedSaslMechanism), errors.Is(err, kerr.IllegalSaslState):
		return fmt.Errorf("%w (SASL %s): %w", ErrLogin, c.Login.Mechanism, err)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("kafka at %s hung up, as it does when TLS or SASL settings do not match its own or a login is refused: %w", strings.Join(c.Brokers, ","), err)
	}
	return fmt.Errorf("cannot reach Kafka at %s: %w", strings.Join(c.Brokers, ","), err)
}
