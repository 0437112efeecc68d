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
}

// Login is a SASL login. The zero value is none.
type Login struct {
	// Mechanism is PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER.
	Mechanism string
	// Secret gives the user and the password or token. It is called for each connection, so they may rotate.
	Secret func() (username, secret string)
}

func (c Cluster) internal() kafka.Cluster {
	return kafka.Cluster{Brokers: c.Brokers, TLS: c.TLS, Login: kafka.Login(c.Login), Dial: c.Dial}
}
