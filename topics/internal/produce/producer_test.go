package produce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// producing is a producer on a broker of its own, with one partition to a topic.
type producing struct {
	*Producer
	t      *testing.T
	broker *kfake.Cluster
}

func startProducing(t *testing.T, prepare func(*kfake.Cluster), changes ...func(*Config)) producing {
	t.Helper()
	broker := kfake.MustCluster(kfake.NumBrokers(1))
	t.Cleanup(broker.Close)
	if prepare != nil {
		prepare(broker)
	}
	config := Config{
		Cluster: kafka.Cluster{Brokers: broker.ListenAddrs()}, Layout: kafka.Layout{Prefix: "p", Partitions: 1}, CreateTopics: true, Idempotent: true,
	}
	for _, change := range changes {
		change(&config)
	}
	producer, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(producer.Close)
	p := producing{producer, t, broker}
	p.await("ready", func() bool { return p.Ready() == nil })
	return p
}

func (p producing) await(what string, holds func() bool) {
	p.t.Helper()
	tick, deadline := time.Tick(5*time.Millisecond), time.After(time.Minute)
	for !holds() {
		select {
		case <-tick:
		case <-deadline:
			p.t.Fatalf("never %s", what)
		}
	}
}

// batchOf makes an event of each "field value".
func batchOf(events ...string) []schemas.Batch {
	batch := schemas.Batch{Delivery: schemas.Delivery{ID: "d", Provider: schemas.ProviderMeta, Body: []byte("the body")}}
	for _, event := range events {
		field, value, _ := strings.Cut(event, " ")
		batch.Events = append(batch.Events, schemas.EncodedEvent{JSON: []byte(value), Field: field, Kind: schemas.KindChange, Key: []byte("1:2")})
	}
	return []schemas.Batch{batch}
}

func (p producing) want(topic string, want ...string) {
	p.t.Helper()
	if diff := cmp.Diff(want, p.values(topic)); diff != "" {
		p.t.Errorf("%s (-want +got):\n%s", topic, diff)
	}
}

func (p producing) values(topic string) (got []string) {
	p.t.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(p.broker.ListenAddrs()...), kgo.ConsumeTopics(topic))
	if err != nil {
		p.t.Fatal(err)
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(p.t.Context(), time.Minute)
	defer cancel()
	for int64(len(got)) < p.broker.PartitionInfo(topic, 0).HighWatermark {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			p.t.Fatal(err)
		}
		for _, record := range fetches.Records() {
			got = append(got, string(record.Value))
		}
	}
	return got
}

// giveUpOn publishes what Kafka will not acknowledge.
func (p producing) giveUpOn(events ...string) error {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), 50*time.Millisecond)
	defer cancel()
	err := p.Publish(ctx, batchOf(events...))
	if !errors.Is(err, context.DeadlineExceeded) {
		p.t.Fatalf("Publish = %v, want a timeout", err)
	}
	return err
}

func (p producing) failWrites(topic string, err *kerr.Error) *kfake.FaultHandle {
	return p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Err: err, Count: -1})
}

func TestARefusedTopicIsNamedAndCostsNoOther(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.failWrites("p.flows", kerr.TopicAuthorizationFailed)

	refused, _ := errors.AsType[kafka.TopicErrors](p.Publish(t.Context(), batchOf("flows a", "messages b")))
	if got := refused.RefusedTopics(); !slices.Equal(got, []string{"p.flows"}) {
		t.Fatalf("refused topics = %v, want p.flows", got)
	}
	fault.Remove()
	if err := p.PublishOnly(t.Context(), batchOf("flows a", "messages b"), func(topic string) bool { return topic == "p.flows" }); err != nil {
		t.Fatal(err)
	}
	p.want("p.flows", "a")
	p.want("p.messages", "b")
}

func TestRetriesDuringAnOutageAddNoCopies(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.failWrites("p.messages", kerr.NotEnoughReplicas)
	p.await("unready", func() bool { return p.giveUpOn("messages a") != nil && p.Ready() != nil })
	for range 5 {
		if lacked := kafka.UnackedTopics(p.giveUpOn("messages a")); lacked != nil {
			t.Errorf("an outage is blamed on %v", lacked)
		}
	}

	if err := p.Publish(t.Context(), batchOf("flows b")); err != nil {
		t.Fatalf("another topic waits for the stalled one: %v", err)
	}
	if err := p.Ready(); err != nil {
		t.Errorf("not ready after a write succeeded: %v", err)
	}
	fault.Remove()
	if err := p.Publish(t.Context(), batchOf("messages c")); err != nil {
		t.Fatal(err)
	}
	p.want("p.messages", "a", "c")
}

func TestAQuietTopicThatStallsIsNamedAndCostsNoOther(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.failWrites("p.flows", kerr.NotEnoughReplicas)
	p.await("blamed", func() bool {
		return slices.Contains(kafka.UnackedTopics(p.giveUpOn("flows a", "messages b")), "p.flows")
	})
	if err := errors.Join(p.Ready(), p.Publish(t.Context(), batchOf("messages c"))); err != nil {
		t.Fatal(err)
	}
	// This one waits for the stall and sends nothing, so it must not claim that its message was written.
	if lacked := kafka.UnackedTopics(p.giveUpOn("messages d", "flows e")); !slices.Equal(lacked, []string{"p.flows", "p.messages"}) {
		t.Errorf("the write lacks %v, want both topics", lacked)
	}
	p.want("p.messages", "b", "c")
}

func TestAnyErrorOfOneTopicSparesTheOthers(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.failWrites("p.flows", kerr.UnsupportedCompressionType)
	err := p.Publish(t.Context(), batchOf("flows a", "messages b"))
	if lacked := kafka.UnackedTopics(err); !errors.Is(err, kerr.UnsupportedCompressionType) || !slices.Equal(lacked, []string{"p.flows"}) {
		t.Errorf("Publish = %v, lacking %v; want the broker's error for p.flows alone", err, lacked)
	}
	p.want("p.messages", "b")
}

func TestAnEventThatDoesNotFitIsADeadLetterWhateverTheFilter(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	batches := batchOf("flows a", "flows "+strings.Repeat("x", 2<<20), "flows b")
	publish := func() error {
		return p.PublishOnly(t.Context(), batches, func(topic string) bool { return topic == "p.flows" })
	}
	refusal := p.failWrites("p.flows", kerr.TopicAuthorizationFailed)
	if lacked := kafka.UnackedTopics(publish()); !slices.Equal(lacked, []string{"p.flows", "p.dead_letter"}) {
		t.Errorf("the refused try lacks %v, want its topic and its dead letter", lacked)
	}
	refusal.Remove()
	if err := publish(); err != nil {
		t.Fatal(err)
	}
	if b := batches[0]; b.Fault == nil || b.Fault.Reason != schemas.ReasonTooLarge || b.LeftOut != 1 {
		t.Errorf("fault = %+v with %d left out, want too_large with 1", b.Fault, b.LeftOut)
	}
	p.want("p.flows", "a", "b")
	p.want("p.dead_letter", "the body")
}

// hideALowLimit gives p.flows a size limit that the producer may not read.
func hideALowLimit(t *testing.T) func(*kfake.Cluster) {
	t.Helper()
	return func(broker *kfake.Cluster) {
		if err := broker.CreateTopic("p.flows", 1, map[string]string{"max.message.bytes": "200000"}); err != nil {
			t.Fatal(err)
		}
		broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.DescribeConfigs}, Err: kerr.TopicAuthorizationFailed, Count: -1})
	}
}

func TestNoRecordOvertakesABatchThatIsRefused(t *testing.T) {
	t.Parallel()
	p := startProducing(t, hideALowLimit(t), func(c *Config) { c.Linger = 2 * time.Millisecond })
	var events, want []string
	for i := range 15_000 {
		value := fmt.Sprintf("%0400d", i)
		events, want = append(events, "flows "+value), append(want, value)
	}
	if err := p.Publish(t.Context(), batchOf(events...)); err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	firstArrivals := slices.DeleteFunc(p.values("p.flows"), func(value string) bool {
		isRepeat := seen[value]
		seen[value] = true
		return isRepeat
	})
	if !slices.Equal(firstArrivals, want) {
		t.Errorf("%d of %d events arrived, or not in their order", len(firstArrivals), len(want))
	}
}

func TestALimitThatCannotBeReadIsLearnedFromRefusals(t *testing.T) {
	t.Parallel()
	p := startProducing(t, hideALowLimit(t))
	large := strings.Repeat("x", 300_000)
	if err := p.Publish(t.Context(), batchOf("flows "+large)); err != nil {
		t.Fatal(err)
	}
	p.want("p.flows")
	p.want("p.dead_letter", "the body")
}

func TestAClientThatCannotWriteIsReplaced(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, TopLevel: true, Err: kerr.ClusterAuthorizationFailed, Count: -1})
	if err := p.Publish(t.Context(), batchOf("flows a")); !errors.Is(err, kerr.ClusterAuthorizationFailed) || kafka.IsTopicError(err) {
		t.Fatalf("Publish = %v, want the broker's error, not blamed on the topic", err)
	}
	fault.Remove()
	p.await("written", func() bool { return p.Publish(t.Context(), batchOf("flows b")) == nil })
	p.want("p.flows", "b")
}

func TestPublishFailsOnceClosed(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	fault := p.failWrites("p.flows", kerr.NotEnoughReplicas)
	result := make(chan error)
	go func() { result <- p.Publish(t.Context(), batchOf("flows a")) }()
	p.await("tried", func() bool { return fault.Hits() > 0 })
	p.Close()
	if err := <-result; !errors.Is(err, errProducerClosed) {
		t.Errorf("Publish = %v, want %v", err, errProducerClosed)
	}
}

func TestRecordSizeCoversWhatTheClientCounts(t *testing.T) {
	t.Parallel()
	p := startProducing(t, func(broker *kfake.Cluster) {
		if err := broker.CreateTopic("p.flows", 1, map[string]string{"max.message.bytes": "20000"}); err != nil {
			t.Fatal(err)
		}
	})
	first := p.monitor.current.Load()
	fitted := 0
	for size := 19_600; size <= 20_000; size += 7 {
		batches := batchOf("flows " + strings.Repeat("x", size))
		batches[0].Delivery.Traceparent = fmt.Sprintf("%055d", 1)
		if err := p.Publish(t.Context(), batches); err != nil {
			t.Fatal(err)
		}
		if batches[0].Fault == nil {
			fitted++
		}
	}
	if fitted == 0 || p.monitor.current.Load() != first {
		t.Errorf("%d events fitted; want some, and none that was then refused for its size", fitted)
	}
}

func TestAWriteThatIsAloneDoesNotLinger(t *testing.T) {
	p := startProducing(t, nil, func(c *Config) { c.Linger = time.Minute })
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute/2)
	defer cancel()
	s, err := p.monitor.producerClient(ctx)
	if err != nil {
		t.Fatal(err)
	}
	// A topic's first record waits for its metadata, and lingers after that.
	first := make(chan error, 1)
	go func() { first <- p.Publish(ctx, batchOf("messages first")) }()
	p.await("written", func() bool { s.flushNow(); return len(first) > 0 })

	if err := errors.Join(<-first, p.Publish(ctx, batchOf("messages second")), p.Publish(ctx, batchOf("messages third"))); err != nil {
		t.Fatal(err)
	}
	p.want("p.messages", "first", "second", "third")
}
