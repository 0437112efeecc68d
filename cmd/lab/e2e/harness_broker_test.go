package e2e

import (
	"errors"
	"net"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// broker is a Kafka cluster as a test sees it.
type broker struct {
	addresses []string
	// dialer reads records, and adminOptions are for all else. A secured broker's carry its credentials.
	dialer       kafka.Dialer
	adminOptions []kgo.Opt

	// fake is nil for a real cluster, and while a fake one is stopped.
	fake        *kfake.Cluster
	fakeOptions []kfake.Opt
}

// newBroker gives the brokers of TEST_KAFKA_BROKERS, or else an embedded one.
func newBroker(t *testing.T) *broker {
	t.Helper()
	if list := os.Getenv("TEST_KAFKA_BROKERS"); list != "" {
		return &broker{addresses: strings.Split(list, ",")}
	}
	return newFakeBroker(t)
}

// newFakeBroker gives an embedded broker whatever the environment says.
// With [kfake.DataDir] it keeps its records from stop to start.
func newFakeBroker(t *testing.T, options ...kfake.Opt) *broker {
	t.Helper()
	address := rig.FreeAddress()
	listen := kfake.ListenFn(func(network, _ string) (net.Listener, error) { return net.Listen(network, address) })
	k := &broker{addresses: []string{address}, fakeOptions: append([]kfake.Opt{kfake.NumBrokers(1), listen}, options...)}
	k.start(t)
	t.Cleanup(k.stop)
	return k
}

// newProxiedBroker gives an embedded broker whose clients all pass through a proxy that can go silent.
func newProxiedBroker(t *testing.T) (*broker, *rig.Proxy) {
	t.Helper()
	behind := rig.FreeAddress()
	proxy, err := rig.StartProxy(behind)
	must(t, err)
	t.Cleanup(proxy.Close)
	front, err := net.ResolveTCPAddr("tcp", proxy.Address())
	must(t, err)
	k := newFakeBroker(t, kfake.ListenFn(func(network, _ string) (net.Listener, error) {
		listener, err := net.Listen(network, behind)
		return advertising{listener, front}, err
	}))
	k.addresses = []string{proxy.Address()}
	return k, proxy
}

// advertising makes kfake tell its clients of another address than the one it listens on.
type advertising struct {
	net.Listener
	address net.Addr
}

func (a advertising) Addr() net.Addr { return a.address }

// start runs an embedded broker again, on the same address.
func (k *broker) start(t *testing.T) {
	t.Helper()
	// A process that another test is starting may hold a copy of the old listener for a moment.
	eventually(t, func() (err error) {
		if k.fake, err = kfake.NewCluster(k.fakeOptions...); !errors.Is(err, syscall.EADDRINUSE) {
			must(t, err)
		}
		return err
	})
}

// stop ends an embedded broker, so that connections to it are refused.
func (k *broker) stop() {
	if k.fake != nil {
		k.fake.Close()
		k.fake = nil
	}
}

// admin gives a new client each time, since an old one would answer from its cache.
func (k *broker) admin(t *testing.T) *kadm.Client {
	t.Helper()
	client, err := kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(k.addresses...), kgo.MetadataMinAge(10 * time.Millisecond), kgo.DisableClientMetrics(),
	}, k.adminOptions...)...)
	must(t, err)
	t.Cleanup(client.Close)
	return kadm.NewClient(client)
}

func (k *broker) listTopics(t *testing.T) kadm.TopicDetails {
	t.Helper()
	all, err := k.admin(t).ListTopics(patient(t))
	must(t, err)
	return all
}

// topics lists, sorted, the topics whose names start with prefix.
func (k *broker) topics(t *testing.T, prefix string) []string {
	t.Helper()
	return slices.DeleteFunc(k.listTopics(t).Names(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
}

// createTopic returns once the topic is listed. Its configs are of the form "name=value".
func (k *broker) createTopic(t *testing.T, topic string, partitions int32, configs ...string) {
	t.Helper()
	values := map[string]*string{}
	for _, config := range configs {
		name, value, _ := strings.Cut(config, "=")
		values[name] = &value
	}
	_, err := k.admin(t).CreateTopic(patient(t), partitions, -1, values, topic)
	must(t, err)
	eventually(t, func() error {
		if !k.listTopics(t).Has(topic) {
			return errors.New(topic + " is not listed")
		}
		return nil
	})
}

// deleteTopics returns once the topics are no longer listed, since Kafka answers before its brokers
// have let go of them. They are told by ID: a bridge may have created them again by then.
func (k *broker) deleteTopics(t *testing.T, topics ...string) {
	t.Helper()
	before := k.listTopics(t)
	deleted, err := k.admin(t).DeleteTopics(patient(t), topics...)
	must(t, errors.Join(err, deleted.Error()))
	eventually(t, func() error {
		now := k.listTopics(t)
		for _, topic := range topics {
			if now.Has(topic) && now[topic].ID == before[topic].ID {
				return errors.New(topic + " is still listed")
			}
		}
		return nil
	})
}

func (k *broker) deleteAfterwards(t *testing.T, prefix string) {
	t.Helper()
	if strings.Join(k.addresses, ",") != os.Getenv("TEST_KAFKA_BROKERS") {
		return // the whole broker goes when the test ends
	}
	t.Cleanup(func() { k.deleteTopics(t, k.topics(t, prefix)...) })
}
