// Package topics is all that wabridge knows of Kafka: the names of topics, the form of records,
// and creating, writing and reading them.
//
// It holds only the exported names, and forwards to the packages under internal. Its structs are its own and
// not aliases, so that their members show in the documentation and apidiff can compare them with a release's.
package topics

import (
	"context"
	"crypto/tls"
	"net"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Cluster says how to reach Kafka.
type Cluster struct {
	Brokers []string
	// TLS is nil for plain TCP. It is called for each connection, so certificates may rotate.
	TLS   func() *tls.Config
	Login Login
	// Dial, if not nil, opens connections in place of the system, such as through a tunnel. TLS is laid over them.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// ClientID is what the brokers know the client by. Empty means wabridge.
	ClientID string
	// Timeout bounds a dial, a login and the wait for an answer, and the other waits for Kafka grow with it. 0 means 3 seconds.
	Timeout time.Duration
}

// Login is a SASL login. The zero value is none.
type Login struct {
	// Mechanism is PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER or AWS_MSK_IAM.
	Mechanism string
	// Secret gives the user and the password or token. It is called for each connection, so they may rotate.
	Secret func() (username, secret string)
	// Issuer, if not nil, is asked in place of Secret.
	Issuer Issuer
	// Extensions, if not nil, gives what goes with an OAUTHBEARER token.
	Extensions func() map[string]string
}

// Issuer hands out credentials that come from a service, and may fail to.
type Issuer interface {
	// Credential is called for each login, and should return within the cluster's Timeout. An error counts as an outage, and is logged.
	// For OAUTHBEARER the secret is the token. For AWS_MSK_IAM the three are an access key's ID, its secret and its session token.
	Credential(ctx context.Context) (username, secret, sessionToken string, err error)
	// Refused hears that a broker did not take a credential.
	Refused()
}

func (c Cluster) internal() kafka.Cluster {
	login := kafka.Login{Mechanism: c.Login.Mechanism, Secret: c.Login.Secret, Issuer: c.Login.Issuer, Extensions: c.Login.Extensions}
	return kafka.Cluster{Brokers: c.Brokers, TLS: c.TLS, Login: login, Dial: c.Dial, ClientID: c.ClientID, Timeout: c.Timeout}
}
