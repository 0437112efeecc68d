package e2e

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func startApacheKafka(t *testing.T, config apachekafka.Config) *apachekafka.Cluster {
	t.Helper()
	if os.Getenv("TEST_APACHE_KAFKA") != "1" {
		t.Skip("it starts Apache Kafka: set TEST_APACHE_KAFKA=1, or run make test-kafka")
	}
	cluster, err := apachekafka.Start(t.Context(), config)
	must(t, err)
	t.Cleanup(cluster.Close)
	t.Log("Apache Kafka", cluster.Version)
	return cluster
}

func TestApacheKafkaWithTheLimitsOfEventHubs(t *testing.T) {
	t.Parallel()
	k := &broker{addresses: startApacheKafka(t, apachekafka.Config{Rented: true}).Brokers()}
	b := newBridge(t, k, rig.Settings{"ARCHIVE_RAW": "true", "TWILIO_AUTH_TOKEN": "", "TOPIC_PARTITIONS": strconv.Itoa(partitionCount)})
	b.wantDiagnosis(t, nil, "FAIL topics: 7 days WABRIDGE_TOPIC_RETENTION=cluster")

	b.Settings["TOPIC_RETENTION"] = "cluster"
	tooMany := b.run(t, "topics", "create")
	wantStatus(t, tooMany, 1)
	wantMentions(t, tooMany.stdout, b.topic("messages"), b.topic("dead_letter"), b.topic("unknown"), b.topic("raw"))
	wantMentions(t, tooMany.stderr, "10 topics at most", "WABRIDGE_TOPIC_FIELDS")

	b.Settings["TOPIC_FIELDS"] = "account_alerts,account_update"
	b.wantDiagnosis(t, nil, "ok topics: all 6", "ok write")
	b.start(t)
	body, ids := bulkyBody(partitionCount, 1000)
	if len(body) < 3_000_000 {
		t.Fatalf("the body has only %d bytes", len(body))
	}
	b.deliver(t, schemas.ProviderMeta, body)
	b.wantMessages(t, ids...)
	b.wantStored(t, "raw", body)
	b.wantStored(t, "dead_letter")
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	wantMentions(t, b.mustRun(t, "replay", "flows", "--to", "-").stdout, `"field":"flows"`)
	wantNoMention(t, b.Log(), `"warn"`, `"error"`)

	// Apache Kafka cannot be made to refuse a codec, but it stores what it is sent.
	for record := range k.ownClient(t, kgo.ConsumeTopics(b.topic("messages"))).PollFetches(patient(t)).RecordsAll() {
		wantEqual(t, "codec", record.Attrs.CompressionType(), 0)
	}
}

func TestTopicsCreateWaitsOutThrottling(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"TOPIC_FIELDS": "calls,flows"})
	throttled := b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.CreateTopics}, Topic: b.topic("flows"), Err: kerr.ThrottlingQuotaExceeded, Count: 3})
	wantMentions(t, b.mustRun(t, "topics", "create").stderr, "5 created")
	wantEqual(t, "refusals", throttled.Hits(), 3)
}

func TestAQuotaOnApacheKafkaGoesByClientID(t *testing.T) {
	t.Parallel()
	if os.Getenv("TEST_APACHE_KAFKA") != "1" {
		t.Skip("it needs Apache Kafka's quotas: run make test-kafka")
	}
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_PARTITIONS": "3"})
	b.Settings["KAFKA_CLIENT_ID"] = b.topic("client")
	// The first 44 of 74 partitions pass at once.
	altered, err := b.kafka.admin(t).AlterClientQuotas(patient(t), []kadm.AlterClientQuotaEntry{{
		Entity: kadm.ClientQuotaEntity{{Type: "client-id", Name: new(b.topic("client"))}},
		Ops:    []kadm.AlterClientQuotaOp{{Key: "controller_mutation_rate", Value: 4}},
	}})
	must(t, err)
	must(t, altered[0].Err)
	got := b.mustRun(t, "topics", "create")
	wantMentions(t, got.stderr, "limiting how fast", "0 existed already")
	wantEqual(t, "topics", b.kafka.topics(t, b.topic("")), strings.Fields(got.stdout))
}

func TestDoctorOnRetention(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_FIELDS": "messages"})
	b.kafka.createTopic(t, b.topic("messages"), 1, "retention.ms=60000", "retention.bytes=1000")
	b.mustRun(t, "topics", "create")
	got := b.wantDiagnosis(t, nil, "warn retention: after 1m0s "+b.topic("messages"), "warn retention: 1000 bytes "+b.topic("messages"))
	wantEqual(t, "warnings", strings.Count(got.stdout, "retention  "), 2)
}
