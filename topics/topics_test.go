package topics

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/wabridge/wabridge/schemas"
)

func TestDeliveriesWrittenTogetherAreReadInOrderOfReceipt(t *testing.T) {
	broker := kfake.MustCluster(kfake.NumBrokers(1))
	defer broker.Close()
	cluster := Cluster{Brokers: broker.ListenAddrs()}
	producer, err := NewProducer(ProducerConfig{Cluster: cluster, Layout: Layout{Prefix: "p", Partitions: 6, ArchiveRaw: true}, CreateTopics: true})
	if err != nil {
		t.Fatal(err)
	}
	defer producer.Close()
	var batches []schemas.Batch
	var want, got []string
	for i := range 20 {
		d := schemas.Delivery{ID: fmt.Sprint("id", i), Provider: schemas.ProviderMeta, ReceivedAt: time.UnixMilli(1767225600000 + int64(i))}
		batches, want = append(batches, schemas.Batch{Delivery: d}), append(want, d.ID)
	}
	if err := producer.Publish(t.Context(), batches); err != nil {
		t.Fatal(err)
	}
	reader, err := OpenReader(t.Context(), cluster, Range{Topics: []string{"p.raw"}})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	err = reader.Deliveries(t.Context(), func(_ context.Context, d StoredDelivery) error {
		got = append(got, d.ID)
		return nil
	}, func(context.Context) error { return nil })
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}
