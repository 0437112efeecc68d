package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// exampleConsumer runs cmd/example-consumer on a bridge's messages, always in the same group.
type exampleConsumer struct {
	binary string
	bridge *testBridge
}

func buildExampleConsumer(t *testing.T, b *testBridge) exampleConsumer {
	t.Helper()
	_, err := os.ReadDir("../../example-consumer") // for the reason given at dependOnSources
	must(t, err)
	built, err := rig.Build(t.Context(), "cmd/example-consumer", t.TempDir(), "-buildvcs=false", "-ldflags=-w")
	must(t, err)
	return exampleConsumer{built, b}
}

func (c exampleConsumer) group() string { return c.bridge.topic("example") }

func (c exampleConsumer) command(ctx context.Context) *exec.Cmd {
	cmd := exec.CommandContext(ctx, c.binary)
	cmd.Env = []string{
		"KAFKA_BROKERS=" + c.bridge.Settings["KAFKA_BROKERS"], "KAFKA_TOPIC=" + c.bridge.topic("messages"), "KAFKA_GROUP=" + c.group(),
	}
	return cmd
}

func (c exampleConsumer) start(t *testing.T) *rig.Process {
	t.Helper()
	process, err := rig.StartProcess(c.command(t.Context()), filepath.Join(t.TempDir(), "consumer.log"))
	must(t, err)
	t.Cleanup(process.Kill)
	return process
}

// finish stops the consumer once it has committed count records, and gives what it printed of them.
func (c exampleConsumer) finish(t *testing.T, process *rig.Process, count int64) (printed []string) {
	t.Helper()
	admin := c.bridge.kafka.admin(t)
	must(t, process.Until(patient(t), func() error {
		offsets, err := admin.FetchOffsets(t.Context(), c.group())
		if offset, _ := offsets.Lookup(c.bridge.topic("messages"), 0); err == nil && offset.At != count {
			return fmt.Errorf("the group is at %d, want %d", offset.At, count)
		}
		return err
	}))
	must(t, process.Stop(patient(t)))
	for line := range strings.Lines(process.Log()) {
		if isLogged := line[0] >= '0' && line[0] <= '9'; !isLogged {
			printed = append(printed, strings.TrimSpace(line))
		}
	}
	return printed
}

func awaitOutput(t *testing.T, process *rig.Process, part string) {
	t.Helper()
	must(t, process.Until(patient(t), func() error {
		if !strings.Contains(process.Log(), part) {
			return fmt.Errorf("the output has no %q", part)
		}
		return nil
	}))
}

// writeForeignRecord writes what the bridge never would.
func (k *broker) writeForeignRecord(t *testing.T, topic, value string) {
	t.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(k.addresses...), kgo.DisableClientMetrics())
	must(t, err)
	defer client.Close()
	must(t, client.ProduceSync(patient(t), &kgo.Record{Topic: topic, Value: []byte(value)}).FirstErr())
}

func consumerStatusBody(status, recipient string) []byte {
	return metaBody(fieldChange("messages", fmt.Sprintf(
		`{%s,"statuses":[{"id":"wamid.out","status":%q,"timestamp":"1767225600",%s}]}`, sampleMetadata, status, recipient)))
}

func TestExampleConsumerCopesWithWhatTheTopicHolds(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	consumer := buildExampleConsumer(t, b)
	process := consumer.start(t)
	awaitOutput(t, process, "waiting for "+b.topic("messages"))
	wantEqual(t, "topics made by the consumer", b.kafka.topics(t, b.topic("")), nil)

	b.start(t)
	b.kafka.writeForeignRecord(t, b.topic("messages"), "not an event")
	const (
		toUser   = `"recipient_id":"` + userPhone + `"`
		toMember = `"recipient_id":"G1","recipient_type":"group","recipient_participant_user_id":`
	)
	bodies := [][]byte{
		textsBody("wamid.1"),
		textsBody("wamid.1"),
		metaBody(messagesChange(`{"id":"wamid.3","from_user_id":"US.7","type":"text","text":{"body":"\u001b[2J"}}`)),
		consumerStatusBody("sent", toUser),
		consumerStatusBody("read", toUser),
		consumerStatusBody("delivered", toUser),
		consumerStatusBody("read", toMember+`"US.8"`),
		consumerStatusBody("delivered", toMember+`"US.9"`),
	}
	for _, body := range bodies {
		b.deliver(t, schemas.ProviderMeta, body)
	}

	wantEqual(t, "printed", consumer.finish(t, process, int64(1+len(bodies))), []string{
		`message "text" from "15550100142": "Has my order shipped?"`,
		`message "text" from "US.7": "\x1b[2J"`,
		`status of "wamid.out" to "15550100142": sent`,
		`status of "wamid.out" to "15550100142": read`,
		`status of "wamid.out" to "US.8": read`,
		`status of "wamid.out" to "US.9": delivered`,
	})
	wantMentions(t, process.Log(), "skipping partition 0 offset 0")
}

func TestExampleConsumerResumesAtTheFirstEventThatItDidNotHandle(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	consumer := buildExampleConsumer(t, b)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.handled"))
	consumer.finish(t, consumer.start(t), 1)

	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.next", "Second"))))
	unwritable, err := os.Open(os.DevNull)
	must(t, err)
	defer unwritable.Close()
	var stderr strings.Builder
	failing := consumer.command(patient(t))
	failing.Stdout, failing.Stderr = unwritable, &stderr
	if err := failing.Run(); failing.ProcessState.ExitCode() != 1 {
		t.Fatalf("a consumer that cannot print ended with %v: %s", err, &stderr)
	}
	wantMentions(t, stderr.String(), "handle event")

	wantEqual(t, "printed", consumer.finish(t, consumer.start(t), 2), []string{`message "text" from "15550100142": "Second"`})
}

func TestExampleConsumerWaitsForAPartitionsLeader(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), nil)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.waiting"))
	fault := b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.ListOffsets}, Err: kerr.NotLeaderForPartition, Count: -1})
	consumer := buildExampleConsumer(t, b)
	process := consumer.start(t)
	awaitOutput(t, process, "Not Leader")

	fault.Remove()
	wantEqual(t, "printed", consumer.finish(t, process, 1), []string{`message "text" from "15550100142": "Has my order shipped?"`})
}

// wantConsumerToOutlive keeps the broker down until the consumer has been told so.
func wantConsumerToOutlive(t *testing.T, k *broker, stop, start func()) {
	t.Helper()
	b := newBridge(t, k, nil)
	b.start(t)
	b.deliverAtLast(t, metaBody(messagesChange(textItem("wamid.before", "Before"))))
	consumer := buildExampleConsumer(t, b)
	process := consumer.start(t)
	awaitOutput(t, process, "Before")

	stop()
	awaitOutput(t, process, "fetch: ")
	start()
	b.deliverAtLast(t, metaBody(messagesChange(textItem("wamid.after", "After"))))
	awaitOutput(t, process, "After")
	wantEqual(t, "printed", consumer.finish(t, process, int64(len(b.records(t, "messages")))), []string{
		`message "text" from "15550100142": "Before"`,
		`message "text" from "15550100142": "After"`,
	})
}

func TestExampleConsumerOutlivesABrokersRestart(t *testing.T) {
	t.Parallel()
	k := newFakeBroker(t, kfake.DataDir(t.TempDir()))
	wantConsumerToOutlive(t, k, k.stop, func() { k.start(t) })
}

func TestExampleConsumerOutlivesACrashOfApacheKafka(t *testing.T) {
	t.Parallel()
	if os.Getenv("TEST_APACHE_KAFKA") != "1" {
		t.Skip("it starts Apache Kafka: set TEST_APACHE_KAFKA=1, or run make test-kafka")
	}
	cluster, err := apachekafka.Start(t.Context(), apachekafka.Config{})
	must(t, err)
	t.Cleanup(cluster.Close)
	node := cluster.Nodes[0]
	wantConsumerToOutlive(t, &broker{addresses: cluster.Brokers()}, node.Kill, func() { must(t, node.Start(t.Context())) })
}
