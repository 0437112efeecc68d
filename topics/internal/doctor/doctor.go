// Package doctor checks that a producer could write, and how safely.
package doctor

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
	"github.com/wabridge/wabridge/topics/internal/produce"
)

// Finding is topics.Finding, which explains its members.
type Finding struct {
	Check  string
	Text   string
	Fix    string
	Failed bool
}

// inspection is what a cluster told of itself.
type inspection struct {
	config   produce.Config
	client   *kgo.Client
	metadata *kmsg.MetadataResponse
}

// timeout is for each of the three rounds of requests. It outlasts a dial, whose own error says more.
func (in *inspection) timeout() time.Duration { return in.config.Cluster.AskTimeout() + time.Second }

// Inspect checks that a producer with this configuration could write, and how safely. It creates no topic and writes no record.
func Inspect(ctx context.Context, config produce.Config) []Finding {
	client, err := config.Cluster.NewClient(kgo.RequestRetries(1))
	if err != nil {
		return []Finding{unreached(config.Cluster, err)}
	}
	defer client.Close()
	in := &inspection{config: config, client: client}
	findings := []Finding{in.reach(ctx)}
	if findings[0].Failed {
		return findings
	}
	if findings = append(findings, in.advertised(ctx)); findings[1].Failed {
		return findings // the other checks would only blame the topics for it
	}

	ctx, cancel := context.WithTimeout(ctx, in.timeout())
	defer cancel()
	states := in.topicStates(ctx)
	findings = append(findings, in.existence(states)...)
	findings = append(findings, in.permission(ctx, states))
	return slices.Concat(findings, replication(states), retention(states))
}

// askEach asks all at once, so that a silent broker costs the others no time.
func (in *inspection) askEach(ctx context.Context, brokers []*kgo.Broker, topics []string) ([]*kmsg.MetadataResponse, []error) {
	ctx, cancel := context.WithTimeout(ctx, in.timeout())
	defer cancel()
	answers, errs := make([]*kmsg.MetadataResponse, len(brokers)), make([]error, len(brokers))
	var asking sync.WaitGroup
	for i, broker := range brokers {
		asking.Go(func() { answers[i], errs[i] = kafka.MetadataRequest(topics).RequestWith(ctx, broker) })
	}
	asking.Wait()
	return answers, errs
}

func (in *inspection) reach(ctx context.Context) Finding {
	cluster := in.config.Cluster
	answers, errs := in.askEach(ctx, in.client.SeedBrokers(), in.config.Layout.Topics())
	var silent []string
	var cause error
	for i, err := range errs {
		if err == nil {
			in.metadata = answers[i]
			continue
		}
		silent = append(silent, cluster.Brokers[i])
		// What a broker said tells more than that another is down.
		if cause == nil || isUnanswered(cause) {
			cause = err
		}
	}
	switch {
	case in.metadata == nil:
		return unreached(cluster, cause)
	case cause != nil:
		return Finding{Check: "kafka", Text: fmt.Sprintf("reached, but not at %s: %v", kafka.Some(silent), cause), Fix: "start that broker, or correct WABRIDGE_KAFKA_BROKERS"}
	}
	text := "reached at " + kafka.Some(cluster.Brokers)
	if cluster.TLS != nil {
		text += " over TLS"
	}
	if cluster.Login.Mechanism != "" {
		text += ", and logged in with " + cluster.Login.Mechanism
	}
	return Finding{Check: "kafka", Text: text}
}

func isUnanswered(err error) bool {
	failed, ok := errors.AsType[*net.OpError](err)
	return ok && failed.Op == "dial" || errors.Is(err, context.DeadlineExceeded)
}

func unreached(c kafka.Cluster, cause error) Finding {
	err := c.Explain(cause)
	finding := Finding{Check: "kafka", Text: err.Error(), Failed: true}
	alert, _ := errors.AsType[*net.OpError](cause)
	switch isIAM := c.Login.Mechanism == "AWS_MSK_IAM"; {
	case errors.Is(err, kafka.ErrLogin) && isIAM:
		finding.Fix = "check this process's AWS role or keys, that they are allowed kafka-cluster:Connect, and AWS_REGION if the brokers' names lack it"
	case errors.Is(err, kafka.ErrLogin) && c.Login.Issuer != nil:
		finding.Fix = "check the token endpoint, and the WABRIDGE_KAFKA_OAUTH_* settings against what it and the brokers expect"
	case errors.Is(err, kafka.ErrLogin):
		finding.Fix = "check WABRIDGE_KAFKA_SASL_MECHANISM, the user, and the password or token"
	case errors.As(cause, new(*tls.CertificateVerificationError)):
		finding.Fix = "check WABRIDGE_KAFKA_TLS_CA_FILE and WABRIDGE_KAFKA_TLS_SERVER_NAME against the broker's certificate"
	case alert != nil && alert.Op == "remote error":
		finding.Fix = "set WABRIDGE_KAFKA_TLS_CERT_FILE and its key to a client certificate that the broker trusts"
	case isUnanswered(cause):
		finding.Fix = "check WABRIDGE_KAFKA_BROKERS, that Kafka is running, and that no firewall is in the way"
		if alert == nil || alert.Op != "dial" {
			finding.Fix += "; if the port is open, that it is Kafka's and WABRIDGE_KAFKA_TLS matches it"
		}
	default:
		finding.Fix = "make WABRIDGE_KAFKA_TLS and WABRIDGE_KAFKA_SASL_* match the listener on that port"
	}
	return finding
}

// advertised tries the addresses that records go to, which are the cluster's choice and not those of the settings.
func (in *inspection) advertised(ctx context.Context) Finding {
	var brokers []*kgo.Broker
	for _, broker := range in.metadata.Brokers {
		brokers = append(brokers, in.client.Broker(int(broker.NodeID)))
	}
	if len(brokers) == 0 {
		return Finding{Check: "brokers", Text: "no broker is in service", Fix: "wait for the cluster to start, or see its log", Failed: true}
	}
	_, errs := in.askEach(ctx, brokers, nil)
	var silent []string
	var cause error
	for i, broker := range in.metadata.Brokers {
		if errs[i] != nil {
			silent, cause = append(silent, net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port)))), errs[i]
		}
	}
	if cause != nil {
		return Finding{
			Check: "brokers", Text: fmt.Sprintf("the cluster sends clients to %s, which gives no answer: %v", kafka.Some(silent), cause),
			Fix: "set the brokers' advertised.listeners to addresses that can be reached from here", Failed: true,
		}
	}
	return Finding{Check: "brokers", Text: fmt.Sprintf("%d of %[1]d answer at the address that they advertise", len(brokers))}
}
