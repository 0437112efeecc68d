package lag

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

func TestMeasure(t *testing.T) {
	broker := kfake.MustCluster(kfake.NumBrokers(1), kfake.SeedTopics(2, "wa.messages", "wa.calls", "other"))
	defer broker.Close()
	cluster := kafka.Cluster{Brokers: broker.ListenAddrs()}
	client, err := cluster.NewClient(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	must(t, err)
	defer client.Close()
	for i := range int32(20) {
		must(t, client.ProduceSync(t.Context(), &kgo.Record{Topic: "wa.messages", Partition: i % 2}).FirstErr())
	}
	admin := kadm.NewClient(client)
	offsets := func(topic string, byPartition ...int64) (o kadm.Offsets) {
		for partition, offset := range byPartition {
			o.AddOffset(topic, int32(partition), offset, -1)
		}
		return o
	}
	must(t, admin.CommitAllOffsets(t.Context(), "done", offsets("wa.messages", 10, 10)))
	must(t, admin.CommitAllOffsets(t.Context(), "half", offsets("wa.messages", 7)))
	must(t, admin.CommitAllOffsets(t.Context(), "overtaken", offsets("wa.messages", 1, 10)))
	must(t, admin.CommitAllOffsets(t.Context(), "stranger", offsets("other", 0)))
	_, err = admin.DeleteRecords(t.Context(), offsets("wa.messages", 4))
	must(t, err)

	wantLags := func(want []Lag, trouble string) {
		t.Helper()
		got, err := Measure(t.Context(), cluster, []string{"wa.messages", "wa.calls", "wa.absent"})
		if (err == nil) != (trouble == "") || err != nil && !strings.Contains(err.Error(), trouble) {
			t.Errorf("got the error %v, want %q", err, trouble)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("lags (-want +got):\n%s", diff)
		}
	}
	all := []Lag{{"wa.messages", "done", 0}, {"wa.messages", "half", 13}, {"wa.messages", "overtaken", 6}}
	wantLags(all, "")
	broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetFetch}, Group: "done", Err: kerr.GroupAuthorizationFailed, Count: -1})
	wantLags(all[1:], "read the offsets of done: GROUP_AUTHORIZATION_FAILED")
	broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.ListGroups}, TopLevel: true, Err: kerr.ClusterAuthorizationFailed, Count: -1})
	wantLags(nil, "Allow this user to Describe the groups")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
