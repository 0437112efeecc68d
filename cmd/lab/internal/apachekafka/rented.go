package apachekafka

import (
	_ "embed" // for the plan
	"fmt"
	"os"
)

//go:embed Plan.java
var plan []byte

var rentedProperties = []string{"create.topic.policy.class.name=Plan", "log.retention.hours=168", "socket.request.max.bytes=1046528"}

// compilePlan calls the compiler's class, which a Java runtime may have although it lacks javac.
func (n *Node) compilePlan() error {
	if err := os.WriteFile(n.path("Plan.java"), plan, 0o600); err != nil {
		return err
	}
	if out, err := n.java("com.sun.tools.javac.Main", "-proc:none", n.path("Plan.java")).CombinedOutput(); err != nil {
		return fmt.Errorf("compiling the topic policy, which needs a JDK: %w\n%s", err, out)
	}
	return nil
}

// What a token must claim under [Config.KeysURL].
const (
	Issuer   = "rig"
	Audience = "kafka"
)

func signedTokenProperties(keysURL string) []string {
	const listener, classes = "listener.name.proxied.", "org.apache.kafka.common.security.oauthbearer."
	return []string{
		listener + "sasl.enabled.mechanisms=PLAIN,OAUTHBEARER",
		listener + "oauthbearer.sasl.jaas.config=" + classes + `OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
		listener + "oauthbearer.sasl.server.callback.handler.class=" + classes + "OAuthBearerValidatorCallbackHandler",
		listener + "oauthbearer.connections.max.reauth.ms=3600000",
		"sasl.oauthbearer.jwks.endpoint.url=" + keysURL,
		"sasl.oauthbearer.expected.audience=" + Audience,
		"sasl.oauthbearer.expected.issuer=" + Issuer,
		"sasl.oauthbearer.clock.skew.seconds=0",
	}
}
