package apachekafka

import (
	"context"
	"errors"

	"github.com/twmb/franz-go/pkg/kadm"
)

// The SASL/PLAIN login of the proxied listeners under [Config.ProxiedLogin].
const (
	ProxiedUser     = "bridge"
	ProxiedPassword = "rig-kafka-password"
)

// authorizer exempts the plaintext listeners: until it has read its ACLs it refuses all but super users,
// and the nodes cannot read them before they have elected a controller.
var authorizer = []string{
	"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
	"super.users=User:ANONYMOUS",
}

func proxiedLoginProperties() []string {
	return append([]string{
		"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAIN:PLAINTEXT,PROXIED:SASL_PLAINTEXT,TLS:SSL,SASL:SASL_SSL",
		"listener.name.proxied.sasl.enabled.mechanisms=PLAIN",
		"listener.name.proxied.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required " +
			"user_" + ProxiedUser + `="` + ProxiedPassword + `";`,
		"allow.everyone.if.no.acl.found=true",
	}, authorizer...)
}

// allButWrite is enough to revoke Write, since a topic that has an ACL is closed to whatever none allows.
func allButWrite(topic string) *kadm.ACLBuilder {
	return kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).
		Allow("User:"+ProxiedUser).AllowHosts("*").
		Operations(kadm.OpDescribe, kadm.OpDescribeConfigs, kadm.OpRead)
}

// RevokeWrite leaves [ProxiedUser] able to describe and read a topic, but not to write to it.
// The brokers learn of that a moment after it returns.
func (n *Node) RevokeWrite(ctx context.Context, topic string) error {
	return n.administer(ctx, func(admin *kadm.Client) error {
		results, err := admin.CreateACLs(ctx, allButWrite(topic))
		for _, result := range results {
			err = errors.Join(err, result.Err)
		}
		return err
	})
}

// RestoreWrite undoes RevokeWrite.
func (n *Node) RestoreWrite(ctx context.Context, topic string) error {
	return n.administer(ctx, func(admin *kadm.Client) error {
		results, err := admin.DeleteACLs(ctx, allButWrite(topic))
		for _, result := range results {
			err = errors.Join(err, result.Err)
		}
		return err
	})
}
