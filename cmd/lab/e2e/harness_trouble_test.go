package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	kgoplain "github.com/twmb/franz-go/pkg/sasl/plain"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// partitionCount is that of messages, where a test has more than one.
const partitionCount = 6

// numberOn is a phone number ID of the sample account whose key goes to the partition.
func numberOn(partition int) string {
	for n := 300000000000000; ; n++ {
		if id := strconv.Itoa(n); murmur2Partition([]byte(sampleWABA+":"+id), partitionCount) == partition {
			return id
		}
	}
}

// textsOn is a change with a text for each ID, to the partition's number.
func textsOn(partition int, text string, ids ...string) string {
	items := make([]string, len(ids))
	for i, id := range ids {
		items[i] = textItem(id, text)
	}
	return strings.Replace(messagesChange(items...), sampleNumberID, numberOn(partition), 1)
}

func bodyOn(partition int, ids ...string) []byte {
	return metaBody(textsOn(partition, "Hello", ids...))
}

func flowsBody() []byte { return metaBody(fieldChange("flows", `{"event":"FLOW_STATUS_CHANGE"}`)) }

// eventsOn gives what one partition of messages holds now.
func (b *testBridge) eventsOn(t *testing.T, partition int) (events []schemas.Event) {
	t.Helper()
	for _, record := range b.records(t, "messages") {
		if record.Partition == partition {
			events = append(events, eventOf(t, record))
		}
	}
	return events
}

// awaitMessages waits until the messages topic holds these message IDs, among others or not.
func (b *testBridge) awaitMessages(t *testing.T, ids ...string) {
	t.Helper()
	eventually(t, func() error {
		arrived := messageIDsOf(b.events(t, "messages"))
		missing := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return slices.Contains(arrived, id) })
		if len(missing) > 0 {
			return fmt.Errorf("%d of %d messages have not arrived, such as %s", len(missing), len(ids), missing[0])
		}
		return nil
	})
}

func (b *testBridge) awaitFlows(t *testing.T) {
	t.Helper()
	eventually(t, func() error {
		if len(b.records(t, "flows")) == 0 {
			return errors.New("nothing has arrived on flows")
		}
		return nil
	})
}

// startWithTopics also waits for the topics, since with a spool the bridge is ready before it has made them.
func (b *testBridge) startWithTopics(t *testing.T) {
	t.Helper()
	b.mustRun(t, "topics", "create")
	b.start(t)
	b.awaitMetric(t, "kafka_up", 1)
}

// wantReady asks once, where WaitReady would sit out a 503.
func (b *testBridge) wantReady(t *testing.T) {
	t.Helper()
	_, err := b.Admin(patient(t), "/readyz")
	must(t, err)
}

// wantReadyThroughRetries wants every answer of /readyz to be 200 until the bridge has met the fault some more times.
func (b *testBridge) wantReadyThroughRetries(t *testing.T, fault *kfake.FaultHandle) {
	t.Helper()
	enough := fault.Hits() + 3
	eventually(t, func() error {
		hits := fault.Hits()
		b.wantReady(t)
		if hits < enough {
			return errors.New("the bridge does not try again")
		}
		return nil
	})
}

// fillSpool posts to one partition until the spool has no room, and gives the message IDs that got a 200.
func (b *testBridge) fillSpool(t *testing.T, partition int) []string {
	t.Helper()
	ids := numberedIDs("filling", 200)
	for i, id := range ids {
		if answer := b.post(t, schemas.ProviderMeta, bodyOn(partition, id)); answer.Status != http.StatusOK {
			wantRefused(t, answer, http.StatusServiceUnavailable, "spool_full")
			return ids[:i]
		}
	}
	t.Fatal("the spool does not fill")
	return nil
}

// refuseWrites fails every write to these partitions of a topic, or to all, until the fault is removed.
func (k *broker) refuseWrites(topic string, err *kerr.Error, partitions ...int32) *kfake.FaultHandle {
	return k.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Partitions: partitions, Err: err, Count: -1})
}

// refuseRecord answers INVALID_RECORD to each batch for the topic that holds the mark, as a broker that validates records does.
func (k *broker) refuseRecord(topic, mark string) *kfake.FaultHandle {
	id := k.fake.TopicInfo(topic).TopicID
	var faults []kfake.Fault
	// When is not told which batch of a request it is asked about, so each partition has a fault of its own.
	for partition := range int32(len(k.fake.PartitionInfos(topic))) {
		faults = append(faults, kfake.Fault{
			Keys: []kmsg.Key{kmsg.Produce}, Topic: topic, Partitions: []int32{partition}, Err: kerr.InvalidRecord, Count: -1,
			When: func(request kmsg.Request) bool {
				return slices.ContainsFunc(request.(*kmsg.ProduceRequest).Topics, func(sent kmsg.ProduceRequestTopic) bool {
					return (sent.Topic == topic || sent.TopicID == id) && batchHolds(sent, partition, mark)
				})
			},
		})
	}
	return k.fake.Fault(faults...)
}

func batchHolds(topic kmsg.ProduceRequestTopic, partition int32, mark string) bool {
	const codecBits = 0b111
	for _, sent := range topic.Partitions {
		var batch kmsg.RecordBatch
		if sent.Partition == partition && batch.ReadFrom(sent.Records) == nil {
			records, err := kgo.DefaultDecompressor().Decompress(batch.Records, kgo.CompressionCodecType(batch.Attributes&codecBits))
			return err == nil && bytes.Contains(records, []byte(mark))
		}
	}
	return false
}

// newRestrictedBridge prepares a bridge, and its topics, on an embedded broker that denies it whatever no ACL allows kafkaUser.
func newRestrictedBridge(t *testing.T) (*testBridge, securedKafka) {
	t.Helper()
	const admin = "admin"
	k := newFakeBroker(t, kfake.EnableSASL(), kfake.EnableACLs(),
		kfake.Superuser("PLAIN", admin, kafkaPassword), kfake.User("PLAIN", kafkaUser, kafkaPassword))
	k.dialer.SASLMechanism = plain.Mechanism{Username: admin, Password: kafkaPassword}
	k.adminOptions = []kgo.Opt{kgo.SASL(kgoplain.Auth{User: admin, Pass: kafkaPassword}.AsMechanism())}
	b := newBridge(t, k, rig.Settings{
		"KAFKA_SASL_MECHANISM": "PLAIN", "KAFKA_SASL_USERNAME": kafkaUser, "KAFKA_SASL_PASSWORD": kafkaPassword, "TOPIC_CREATE": "false",
	})
	wantStatus(t, runCommand(t, b.settingsWith(rig.Settings{"KAFKA_SASL_USERNAME": admin}), "topics", "create"), 0)
	return b, securedKafka{broker: k}
}

func onTopic(topic string, operations ...kadm.ACLOperation) *kadm.ACLBuilder {
	return kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).Operations(operations...)
}

// deny keeps kafkaUser from what the ACL names, until lift is called.
func (k securedKafka) deny(t *testing.T, acl *kadm.ACLBuilder) (lift func()) {
	t.Helper()
	k.createACL(t, acl.Deny("User:"+kafkaUser).DenyHosts("*"))
	return func() {
		_, err := k.admin(t).DeleteACLs(patient(t), acl)
		must(t, err)
	}
}

func (k *broker) setTopicConfig(t *testing.T, topic, name, value string) {
	t.Helper()
	altered, err := k.admin(t).AlterTopicConfigs(patient(t), []kadm.AlterConfig{{Name: name, Value: &value}}, topic)
	must(t, err)
	must(t, altered[0].Err)
}
