package bench

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
)

func TestAuditIsNotFooledByDuplicatesOrEarlierTurns(t *testing.T) {
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(2, topic))
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	broker := cluster.ListenAddrs()[0]
	client, err := kgo.NewClient(kgo.SeedBrokers(broker), kgo.DefaultProduceTopic(topic))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	write := func(serial, index int) {
		record := kgo.StringRecord(fmt.Sprintf(`{"message_id":"wamid.%010d%05d"}`, serial, index))
		if err := client.ProduceSync(t.Context(), record).FirstErr(); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(want string) {
		answers := []answer{{serial: 5, outcome: acknowledged}, {serial: 6, outcome: "503 overloaded"}}
		recordBytes, err := audit(t.Context(), broker, answers, 2)
		if !strings.HasPrefix(fmt.Sprint(err), want) || err == nil && (recordBytes < 38 || recordBytes > 60) {
			t.Errorf("got %v and %.0f bytes for a value of 38, want %s", err, recordBytes, want)
		}
	}
	write(5, 0)
	write(5, 0)
	write(4, 1)
	expect("1 of 2 acknowledged")
	write(5, 1)
	expect("<nil>")
	expect("2 of 2 acknowledged") // a passed audit empties the topic
}
