package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// ownClient is for playing another program on the same cluster.
func (k *broker) ownClient(t *testing.T, options ...kgo.Opt) *kgo.Client {
	t.Helper()
	options = append(options, kgo.SeedBrokers(k.addresses...), kgo.DisableClientMetrics(), kgo.MetadataMinAge(100*time.Millisecond))
	client, err := kgo.NewClient(append(options, k.adminOptions...)...)
	must(t, err)
	t.Cleanup(client.Close)
	return client
}

// store writes records one to a batch, as if they had come over time.
func (k *broker) store(t *testing.T, records ...*kgo.Record) {
	t.Helper()
	client := k.ownClient(t, kgo.ProducerLinger(0))
	for _, record := range records {
		must(t, client.ProduceSync(patient(t), record).FirstErr())
	}
}

func writtenAgo(topic string, hours int, value string) *kgo.Record {
	return &kgo.Record{Topic: topic, Key: []byte(sampleKey), Value: []byte(value), Timestamp: time.Now().Add(-time.Duration(hours) * time.Hour)}
}

func valueLines(records []kafka.Message) string {
	var lines strings.Builder
	for _, record := range records {
		fmt.Fprintf(&lines, "%s\n", record.Value)
	}
	return lines.String()
}

// startPiped runs a subcommand whose standard output the test reads as it comes. finish reads the rest and waits.
func (b *testBridge) startPiped(t *testing.T, args ...string) (process *os.Process, stdout *bufio.Reader, finish func() outcome) {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(patient(t), binary, args...)
	cmd.Env, cmd.Stderr = b.Settings.Environ(), &stderr
	pipe, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	stdout = bufio.NewReader(pipe)
	return cmd.Process, stdout, func() outcome {
		rest, err := io.ReadAll(stdout)
		must(t, err)
		_ = cmd.Wait() // the status says it
		wantNoCrash(t, stderr.String())
		return outcome{string(rest), stderr.String(), cmd.ProcessState.ExitCode()}
	}
}

func TestReplayCopiesEventsAsTheyAre(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	ids := numberedIDs("replay", 20)
	b.deliver(t, schemas.ProviderMeta, textsBody(ids...))
	originals, target := b.records(t, "messages"), b.topic("copies")

	wantMentions(t, b.mustRun(t, "replay", "messages", "--to", target, "--dry-run").stderr, "Would replay 20 events")
	refused := runCommand(t, b.settingsWith(rig.Settings{"TOPIC_CREATE": "false"}), "replay", "messages", "--to", target)
	wantStatus(t, refused, 1)
	wantMentions(t, refused.stderr, target, "missing")
	wantEqual(t, "topics made so far", b.kafka.topics(t, target), nil)

	got := b.mustRun(t, "replay", "messages", "--to", target)
	wantEqual(t, "standard output", got.stdout, "")
	wantEqual(t, "standard error", got.stderr, "warning: there was no topic "+target+", so it has been created\nReplayed 20 events to the topic "+target+", of 20 read in the range.\n")
	copies := b.kafka.read(t, target)
	wantEqual(t, "values", valueLines(copies), valueLines(originals))
	for i, copied := range copies {
		mark := kafka.Header{Key: "replayed_from", Value: fmt.Appendf(nil, "%s/0/%d", b.topic("messages"), i)}
		wantEqual(t, "headers", copied.Headers, append(originals[i].Headers, mark))
		wantEqual(t, "key", copied.Key, originals[i].Key)
	}

	wantNoMention(t, b.mustRun(t, "replay", "messages", "calls", "--to", b.topic("messages")).stderr, "created")
	b.wantMessages(t, append(ids, ids...)...)
}

func TestReplayFilters(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.ours"))
	b.deliver(t, schemas.ProviderMeta, bytes.ReplaceAll(textsBody("wamid.account"), []byte(sampleWABA), []byte("7")))
	b.deliver(t, schemas.ProviderMeta, bytes.ReplaceAll(textsBody("wamid.number"), []byte(sampleNumberID), []byte("8")))
	b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "status_read"))
	all := b.records(t, "messages")
	b.kafka.store(t, writtenAgo(b.topic("messages"), 0, "not an event"))

	for flags, want := range map[string][]kafka.Message{
		"--waba 7":                         all[1:2],
		"--phone-number-id 8":              all[2:3],
		"--kind status":                    all[3:],
		"--kind message,status":            all,
		"--waba 7 --phone-number-id 8":     nil,
		"--kind message --waba 7 --waba 9": all[1:2],
	} {
		got := b.mustRun(t, strings.Fields("replay messages --to - "+flags)...)
		wantEqual(t, flags, got.stdout, valueLines(want))
		wantMentions(t, got.stderr, "1 record that held no event")
	}
}

func TestReplaySelectsByTimeOnAwkwardPartitions(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	messages, calls := b.topic("messages"), b.topic("calls")
	b.kafka.createTopic(t, messages, 3)
	b.kafka.createTopic(t, calls, 1)
	b.kafka.store(t, writtenAgo(calls, 5, "expired"),
		writtenAgo(messages, 72, "before"), writtenAgo(messages, 30, "inside"), writtenAgo(messages, 1, "after"),
		writtenAgo(messages, 60, "before again"), writtenAgo(messages, 5, "inside again"))
	ends, err := b.kafka.admin(t).ListEndOffsets(patient(t), calls)
	must(t, err)
	deleted, err := b.kafka.admin(t).DeleteRecords(patient(t), ends.Offsets())
	must(t, err)
	must(t, deleted.Error())
	writer := b.kafka.ownClient(t, kgo.TransactionalID(b.topic("writer")))
	must(t, writer.BeginTransaction())
	must(t, writer.ProduceSync(patient(t), writtenAgo(messages, 5, "aborted")).FirstErr())
	must(t, writer.EndTransaction(patient(t), kgo.TryAbort))

	got := b.mustRun(t, "replay", "messages", "calls", "--since", "2d", "--until", "2h", "--to", "-")
	wantEqual(t, "the range", got.stdout, "inside\ninside again\n")
	got = b.mustRun(t, "replay", "messages", "--since", time.Now().AddDate(0, 0, 2).Format(time.DateOnly), "--to", "-")
	wantEqual(t, "the future", got.stdout, "")
}

func TestReplayGoesOnFromAnInterruptDespiteTraffic(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody(numberedIDs("many", 5000)...))
	want := valueLines(b.records(t, "messages"))

	// It cannot get far while its output is not read.
	process, stdout, finish := b.startPiped(t, "replay", "messages", "--since", "1h", "--kind", "message", "--to", "-")
	_, err := stdout.Peek(1)
	must(t, err)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.later"))
	must(t, process.Signal(os.Interrupt))
	first := finish()
	wantStatus(t, first, 1)

	_, advice, found := strings.Cut(first.stderr, "\n  wabridge ")
	if !found {
		t.Fatalf("no command to go on with in:\n%s", first.stderr)
	}
	wantNoMention(t, advice, "1h")
	wantEqual(t, "both runs", first.stdout+b.mustRun(t, strings.Fields(advice)...).stdout, want)
}

func TestReplayAndItsKinRefuseWrongCalls(t *testing.T) {
	t.Parallel()
	settings := rig.Settings{"KAFKA_BROKERS": rig.FreeAddress()}
	for call, complaint := range map[string]string{
		"replay messages":                              `"to"`,
		"replay --to -":                                "name a field",
		"replay mesages --to -":                        `did you mean "messages"`,
		"replay whatsapp.cals --to -":                  `did you mean "calls"`,
		"replay dead_letter --to -":                    "wabridge reprocess dead_letter",
		"replay messages --to a/b":                     "cannot name a topic",
		"replay messages --to - --kind statuses":       `did you mean "status"`,
		"replay messages --to - --waba=":               "empty",
		"replay messages --to - --since tomorrow":      "RFC 3339",
		"replay messages --to - --since 1h --until 2h": "must be before",
		"replay messages --to - --offsets t/0/5-4":     "ends before it starts",
		"reprocess deadletter":                         `did you mean "dead_letter"`,
		"reprocess raw --to-prefix=":                   "cannot be part of a topic's name",
		"rewind billing":                               `"since"`,
		"rewind billing call --since 1h":               `did you mean "calls"`,
		"tail histroy":                                 `did you mean "history"`,
	} {
		got := runCommand(t, settings, strings.Fields(call)...)
		wantStatus(t, got, 2)
		wantMentions(t, got.stderr, complaint)
	}
}

func TestReplayNamesABrokerThatIsDown(t *testing.T) {
	t.Parallel()
	address := rig.FreeAddress()
	got := runCommand(t, rig.Settings{"KAFKA_BROKERS": address}, "replay", "messages", "--to", "-")
	wantStatus(t, got, 1)
	wantMentions(t, got.stderr, "cannot reach Kafka at "+address)
}
