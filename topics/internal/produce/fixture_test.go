package produce

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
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

var deliveries atomic.Int64

// batchOf makes a delivery with an event of each "field value".
func batchOf(events ...string) []schemas.Batch {
	batch := schemas.Batch{Delivery: schemas.Delivery{ID: fmt.Sprint(deliveries.Add(1)), Provider: schemas.ProviderMeta, Body: []byte("the body")}}
	for _, event := range events {
		field, value, _ := strings.Cut(event, " ")
		batch.Events = append(batch.Events, schemas.EncodedEvent{JSON: []byte(value), Field: field, Kind: schemas.KindChange, Key: []byte("1:2"), ID: []byte(value[:min(len(value), 500)])})
	}
	return []schemas.Batch{batch}
}

func (p producing) publish(events ...string) error {
	return p.Publish(p.t.Context(), batchOf(events...), nil)
}

func (p producing) mustPublish(events ...string) {
	p.t.Helper()
	if err := p.publish(events...); err != nil {
		p.t.Fatal(err)
	}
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
func (p producing) giveUpOn(batches []schemas.Batch) error {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), 50*time.Millisecond)
	defer cancel()
	err := p.Publish(ctx, batches, nil)
	if !errors.Is(err, context.DeadlineExceeded) {
		p.t.Fatalf("Publish = %v, want a timeout", err)
	}
	return err
}

func (p producing) failWrites(topic string, err *kerr.Error) *kfake.FaultHandle {
	return p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Err: err, Count: -1})
}

// refuseBatchesWith fails each batch of the topic that holds the text.
func (p producing) refuseBatchesWith(topic, text string, err *kerr.Error) {
	p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Err: err, Count: -1, When: func(r kmsg.Request) bool {
		return bytes.Contains(r.(*kmsg.ProduceRequest).Topics[0].Partitions[0].Records, []byte(text))
	}})
}

func withTopic(t *testing.T, name string, partitions int32, configs map[string]string) func(*kfake.Cluster) {
	t.Helper()
	return func(broker *kfake.Cluster) {
		if err := broker.CreateTopic(name, partitions, configs); err != nil {
			t.Fatal(err)
		}
	}
}

func wantRefused(t *testing.T, err error, topics ...string) {
	t.Helper()
	if unacked, ok := errors.AsType[*UnackedError](err); !ok || !slices.Equal(unacked.RefusedTopics(), topics) {
		t.Fatalf("Publish gave %v, want it to lack %q", err, topics)
	}
}

func wantFault(t *testing.T, batch schemas.Batch, reason schemas.Reason, leftOut int) {
	t.Helper()
	if batch.Fault == nil || batch.Fault.Reason != reason || batch.LeftOut != leftOut {
		t.Errorf("the fault is %+v with %d left out, want %s with %d", batch.Fault, batch.LeftOut, reason, leftOut)
	}
}
