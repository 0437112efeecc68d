package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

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

func (c exampleConsumer) command(t *testing.T) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(patient(t), c.binary)
	cmd.Env = []string{
		"KAFKA_BROKERS=" + c.bridge.Settings["KAFKA_BROKERS"], "KAFKA_TOPIC=" + c.bridge.topic("messages"), "KAFKA_GROUP=" + c.group(),
	}
	return cmd
}

func (c exampleConsumer) start(t *testing.T) *rig.Process {
	t.Helper()
	process, err := rig.StartProcess(c.command(t), filepath.Join(t.TempDir(), "consumer.log"))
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
	const (
		toUser   = `"recipient_id":"` + userPhone + `"`
		toMember = `"recipient_id":"G1","recipient_type":"group","recipient_participant_user_id":`
	)
	bodies := [][]byte{
		textsBody("wamid.1"),
		textsBody("wamid.1"),
		metaBody(messagesChange(`{"id":"wamid.2","type":"location","location":{"latitude":"north"}}`)),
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

	wantEqual(t, "printed", consumer.finish(t, process, int64(len(bodies))), []string{
		`message "text" from "15550100142": "Has my order shipped?"`,
		`message "text" from "US.7": "\x1b[2J"`,
		`status of "wamid.out" to "15550100142": sent`,
		`status of "wamid.out" to "15550100142": read`,
		`status of "wamid.out" to "US.8": read`,
		`status of "wamid.out" to "US.9": delivered`,
	})
	wantMentions(t, process.Log(), "skipping partition 0 offset 2")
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
	failing := consumer.command(t)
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
