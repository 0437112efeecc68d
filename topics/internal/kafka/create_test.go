package kafka

import (
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
)

func TestATopicDeletedWhileAnotherIsMadeIsNotAwaited(t *testing.T) {
	fake := kfake.MustCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "made"))
	defer fake.Close()
	client, err := Cluster{Brokers: fake.ListenAddrs()}.NewClient()
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	began := time.Now()
	creator := Creator{Client: client}
	missing := creator.await(t.Context(), Metadata{"made": {Err: ErrTopicMissing}, "deleted": {}}).Missing()
	if took := time.Since(began); took >= creator.timeout() || !slices.Equal(missing, []string{"deleted"}) {
		t.Errorf("after %s, %q are missing; want only the deleted one, at once", took, missing)
	}
}
