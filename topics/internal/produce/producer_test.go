package produce

import (
	"errors"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

func TestARefusedTopicIsNamedAndCostsNoOther(t *testing.T) {
	t.Parallel()
	for _, refusal := range []*kerr.Error{kerr.TopicAuthorizationFailed, kerr.UnsupportedCompressionType, kerr.InvalidTimestamp} {
		p := startProducing(t, nil)
		fault := p.failWrites("p.flows", refusal)
		batches := batchOf("flows a", "flows b", "messages c")
		err := p.Publish(t.Context(), batches, nil)
		wantRefused(t, err, "p.flows")
		if !errors.Is(err, refusal) || p.Ready() != nil || !errors.Is(p.Trouble("p.flows", -1), refusal) {
			t.Errorf("Publish gave %v, Ready %v and Trouble %v", err, p.Ready(), p.Trouble("p.flows", -1))
		}

		fault.Remove()
		p.await("well with no traffic", func() bool { return p.Trouble("p.flows", -1) == nil })
		if err := p.Publish(t.Context(), batches, nil); err != nil {
			t.Fatal(err)
		}
		p.want("p.flows", "a", "b")
		p.want("p.messages", "c")
	}
}

func TestARecordThatMayBeTheCauseIsNotTriedAgainUnasked(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.refuseBatchesWith("p.messages", "bad", kerr.PolicyViolation)
	wantRefused(t, p.publish("messages bad"), "p.messages")
	if p.Ready() == nil {
		t.Error("ready just after the only partition refused")
	}
	p.await("ready with no traffic", func() bool { return p.Ready() == nil })
}

func TestATopicIsNotWrittenBeforeItsConfigsAreKnown(t *testing.T) {
	t.Parallel()
	p := startProducing(t, func(broker *kfake.Cluster) {
		withTopic(t, "p.flows", 1, map[string]string{"cleanup.policy": "compact"})(broker)
		broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.DescribeConfigs}, Err: kerr.UnknownServerError, Count: 3})
	})
	if err := p.publish("flows a"); !errors.Is(err, health.ErrCompacted) {
		t.Errorf("Publish gave %v", err)
	}
	if n := p.Partitions("p.flows"); n != 1 {
		t.Errorf("a compacted topic has %d partitions, so the spool would hold all its keys in one backlog", n)
	}
}

func TestRetriesDuringAStallAddNoCopies(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.failWrites("p.messages", kerr.NotEnoughReplicas)
	p.await("unready", func() bool {
		return p.giveUpOn(batchOf("messages a")) != nil && errors.Is(p.Ready(), kerr.NotEnoughReplicas)
	})
	if err := p.giveUpOn(batchOf("messages a")); !errors.Is(err, kerr.NotEnoughReplicas) {
		t.Errorf("the timeout does not give Kafka's reason: %v", err)
	}
	p.mustPublish("flows b")
	fault.Remove()
	p.mustPublish("messages c")
	p.want("p.messages", "a", "c")
}

func TestWhatIsAcknowledgedLateIsNotSentAgain(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.mustPublish("flows warm")
	fault := p.failWrites("p.flows", kerr.NotEnoughReplicas)
	batches := batchOf("flows a", "flows b")
	wantRefused(t, p.giveUpOn(batches), "p.flows")
	fault.Remove()
	if err := p.Publish(t.Context(), batches, nil); err != nil {
		t.Fatal(err)
	}
	p.mustPublish("flows a") // another delivery is not passed over
	p.want("p.flows", "warm", "a", "b", "a")
}

func TestAStalledPartitionLacksOnlyItsKeys(t *testing.T) {
	t.Parallel()
	p := startProducing(t, withTopic(t, "p.messages", 12, nil))
	p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: "p.messages", Partitions: []int32{9}, Err: kerr.NotEnoughReplicas, Count: -1})
	stalled, healthy := []byte("100:48069"), []byte("1:2")
	batches := batchOf("messages a", "messages b")
	batches[0].Events[0].Key = stalled
	p.await("partly written", func() bool {
		unacked, _ := errors.AsType[*UnackedError](p.giveUpOn(batches))
		return unacked.Lacks("p.messages", stalled) && !unacked.Lacks("p.messages", healthy) && p.Trouble("p.messages", 9) != nil
	})
	p.mustPublish("messages c")
	written := p.broker.PartitionInfo("p.messages", int32(kafka.PartitionOf(healthy, 12))).HighWatermark
	if err := errors.Join(p.Ready(), p.Trouble("p.messages", -1)); err != nil || written != 2 {
		t.Errorf("the healthy partition has %d records, want 2, and the topic's trouble is %v", written, err)
	}
}

func TestOnlySoManyCallsWaitForAPartitionInTrouble(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil, func(c *Config) { c.MaxBufferedBytes = callCost })
	p.failWrites("p.flows", kerr.NotEnoughReplicas)
	p.await("in trouble", func() bool {
		return p.giveUpOn(batchOf("flows a")) != nil && errors.Is(p.Trouble("p.flows", 0), kerr.NotEnoughReplicas)
	})
	go func() { _ = p.publish("flows waits") }()
	p.await("parked", func() bool { return p.parkedBytes.Load() > 0 })
	if err := p.publish("flows b"); !errors.Is(err, kerr.NotEnoughReplicas) {
		t.Errorf("Publish gave %v, want the trouble at once", err)
	}
	p.mustPublish("messages c")
}

func TestAClientThatCannotWriteIsReplaced(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, TopLevel: true, Err: kerr.ClusterAuthorizationFailed, Count: -1})
	if err := p.publish("messages a"); !errors.Is(err, kerr.ClusterAuthorizationFailed) || p.Ready() == nil {
		t.Fatalf("Publish gave %v and Ready %v, want the broker's error", err, p.Ready())
	}
	fault.Remove()
	p.await("ready", func() bool { return p.Ready() == nil })
	p.mustPublish("messages b")
	p.want("p.messages", "a", "b")
}

func TestPublishFailsOnceClosed(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.failWrites("p.flows", kerr.NotEnoughReplicas)
	result := make(chan error)
	go func() { result <- p.publish("flows a") }()
	p.await("tried", func() bool { return fault.Hits() > 0 })
	p.Close()
	for _, err := range []error{<-result, p.publish("messages b"), p.Ready()} {
		if !errors.Is(err, errProducerClosed) {
			t.Errorf("got %v, want %v", err, errProducerClosed)
		}
	}
}

func TestACallThatIsAloneDoesNotLinger(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil, func(c *Config) { c.Linger = time.Hour })
	p.mustPublish("messages first", "messages second")
	p.mustPublish("messages third")
	p.want("p.messages", "first", "second", "third")
}
