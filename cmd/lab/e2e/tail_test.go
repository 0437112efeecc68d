package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestTailShowsWhatIsStored(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	absent := b.run(t, "tail", "--from-beginning", "--exit-at-end")
	wantStatus(t, absent, 1)
	wantMentions(t, absent.stderr, "there is no topic "+b.topic("*"))

	b.start(t)
	const broken = "not\nJSON\x1b[2J"
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.1", "two\nlines\u009b"))))
	b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "template_rejected"))
	b.deliver(t, schemas.ProviderMeta, []byte(broken))
	b.deliver(t, schemas.ProviderMeta, []byte("\xff"+strings.Repeat("in two parts ", 100_000)))

	got := b.mustRun(t, "tail", "--from-beginning", "--exit-at-end")
	wantEqual(t, "lines", strings.Count(got.stdout, "\n"), 4)
	wantMentions(t, got.stdout, `messages  message/text  `+userPhone+`  two\nlines\u009b`, "change/REJECTED", "dead_letter  invalid_json")

	got = b.mustRun(t, "tail", "messages", "--json", "--from-beginning", "--exit-at-end")
	wantEqual(t, "events as JSON", got.stdout, valueLines(b.records(t, "messages")))

	var bodies []string
	for line := range strings.Lines(b.mustRun(t, "tail", "dead_letter", "--json", "--from-beginning", "--exit-at-end").stdout) {
		var part struct {
			Reason, Body string
			Bytes        []byte `json:"body_base64"`
		}
		must(t, json.Unmarshal([]byte(line), &part))
		wantEqual(t, "reason", part.Reason, "invalid_json")
		bodies = append(bodies, part.Body+string(part.Bytes))
	}
	wantEqual(t, "bodies", strings.Join(bodies, "\n")+"\n", valueLines(b.records(t, "dead_letter")))
}

func TestTailFollowsUntilInterrupted(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.before"))
	wantEqual(t, "without --from-beginning", b.mustRun(t, "tail", "--exit-at-end").stdout, "")

	process, stdout, finish := b.startPiped(t, "tail", "--json", "--from-beginning")
	for _, id := range slices.Concat([]string{"wamid.before"}, numberedIDs("live", 2)) {
		if id != "wamid.before" {
			b.deliver(t, schemas.ProviderMeta, textsBody(id))
		}
		wantNextLine(t, stdout, id)
	}
	must(t, process.Signal(os.Interrupt))
	got := finish()
	wantStatus(t, got, 0)
	wantEqual(t, "further output", got.stdout, "")
	wantMentions(t, got.stderr, "Showed 3 records")
}

func TestTailLinesShowTheMessageIDAndTheErrorCode(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for _, body := range [][]byte{reportBody("wamid.out", "sent", 0), reportBody("wamid.out", "failed", 1), textsBody("wamid.in")} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	wantMentions(t, b.mustRun(t, "tail", "messages", "--from-beginning", "--exit-at-end").stdout,
		"status/sent  "+userPhone+"  wamid.out", "status/failed  "+userPhone+"  131047 Re-engagement message  wamid.out", "shipped?  wamid.in")
}

func TestTailShowsAPeriodOrTheLastFew(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	messages, calls := b.topic("messages"), b.topic("calls")
	b.kafka.createTopic(t, messages, 1)
	b.kafka.createTopic(t, calls, 1)
	for n := range 30 {
		b.kafka.store(t, storedText(messages, 40-n, n))
	}
	b.kafka.store(t, storedText(calls, 5, 30), storedText(messages, 3, 31))
	for flags, want := range map[string][]string{
		"--since 4h --exit-at-end":                {"wamid.31"},
		"--since 6h --until 4h":                   {"wamid.30"},
		"-n 3 --exit-at-end":                      {"wamid.29", "wamid.30", "wamid.31"},
		"-n 0 --exit-at-end":                      nil,
		"-n 1 --until 38h30m":                     {"wamid.1"},
		"-n 1 --message-id wamid.0 --exit-at-end": {"wamid.0"},
	} {
		wantEqual(t, flags, messageIDsOf(eventsIn(t, b.mustRun(t, strings.Fields("tail --json "+flags)...).stdout)), want)
	}

	for i, flag := range []string{"--since=4h", "-n1"} {
		process, stdout, finish := b.startPiped(t, "tail", flag, "--message-id", fmt.Sprintf("wamid.31,wamid.%d", 40+i))
		wantNextLine(t, stdout, "wamid.31")
		b.kafka.store(t, storedText(messages, 0, 99), storedText(messages, 0, 40+i))
		wantNextLine(t, stdout, fmt.Sprint("wamid.", 40+i))
		must(t, process.Signal(os.Interrupt))
		wantStatus(t, finish(), 0)
	}
}

func wantNextLine(t *testing.T, output *bufio.Reader, words ...string) {
	t.Helper()
	line, err := output.ReadString('\n')
	must(t, err)
	wantMentions(t, line, words...)
}

func TestTailFollowsATopicThatIsMadeAgain(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "messages"})
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.old"))
	process, stdout, finish := b.startPiped(t, "tail", "messages", "--json", "--from-beginning")
	wantNextLine(t, stdout, "wamid.old")
	b.kafka.deleteTopics(t, b.topic("messages"))
	b.deliverAtLast(t, textsBody("wamid.new"))
	wantNextLine(t, stdout, "wamid.new")
	must(t, process.Signal(os.Interrupt))
	got := finish()
	wantStatus(t, got, 0)
	wantMentions(t, got.stderr, b.topic("messages")+" was deleted and made again")
}

func TestCommandsNameThePermissionThatTheyLack(t *testing.T) {
	t.Parallel()
	b, k := newRestrictedBridge(t)
	copies := b.topic("copies")
	k.setTopicConfig(t, b.topic("messages"), "max.message.bytes", "4000000")
	k.createTopic(t, copies, 1, "max.message.bytes=4000000")
	k.allow(t, kafkaUser, onTopic(b.topic("messages"), kadm.OpRead), onTopic(copies, kadm.OpWrite))
	must(t, k.ownClient(t, kgo.ProducerBatchMaxBytes(4_000_000)).ProduceSync(patient(t), writtenAgo(b.topic("messages"), 1, noise(1_500_000))).FirstErr())

	wantMentions(t, b.run(t, "tail", "--from-beginning", "--exit-at-end").stderr, b.topic("account_alerts"), "name only the fields")
	wantMentions(t, b.run(t, "replay", "messages", "--to", copies).stderr, "DescribeConfigs")
	k.allow(t, kafkaUser, onTopic(copies, kadm.OpDescribeConfigs))
	b.mustRun(t, "replay", "messages", "--to", copies)
}
