package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// defaultBridges have topics and records as by default: on the suite's broker, and on dev's.
var defaultBridges = map[string]func(*testing.T) *testBridge{"serve": newDefaultBridge, "dev": newDevWithTestSecrets}

func newDefaultBridge(t *testing.T) *testBridge {
	t.Helper()
	return newBridge(t, newBroker(t), rig.Settings{"TOPIC_PARTITIONS": ""})
}

func newDevWithTestSecrets(t *testing.T) *testBridge {
	t.Helper()
	b := newBridge(t, &broker{addresses: []string{rig.FreeAddress()}}, rig.Settings{"TOPIC_PARTITIONS": "", "KAFKA_BROKERS": ""})
	b.Args = []string{"dev", "--data-dir", t.TempDir(), "--kafka-listen", b.kafka.addresses[0]}
	return b
}

func (b *testBridge) deliverEverySample(t *testing.T) {
	t.Helper()
	for _, sample := range samples.All() {
		b.deliver(t, sample.Provider, sample.Body)
	}
}

// dumpedRecord is a line of dump.mjs or dump.py.
type dumpedRecord struct {
	Topic, Key, Value string
	Partition         int
	Offset            int64
	Headers           map[string]string
}

func TestClientsReadEveryRecordOfEveryTopic(t *testing.T) {
	t.Parallel()
	for name, prepare := range defaultBridges {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w, b := newWorkspace(t), prepare(t)
			b.start(t)
			w.setenv("KAFKA_BROKERS", strings.Join(b.kafka.addresses, ","))
			b.deliverEverySample(t)
			b.deliver(t, schemas.ProviderMeta, textsBody(numberedIDs("one-batch", 300)...))
			b.deliver(t, schemas.ProviderMeta, []byte("not JSON"))
			var want []dumpedRecord
			for _, r := range b.allRecords(t) {
				want = append(want, dumpedRecord{r.Topic, string(r.Key), string(r.Value), r.Partition, r.Offset, headersOf(r)})
			}
			topics := strings.Join(b.kafka.topics(t, b.topic("")), " ")

			for _, program := range []string{"node dump.mjs", "python dump.py"} {
				w.setenv("KAFKA_GROUP", b.topic(strings.Fields(program)[0]))
				var got []dumpedRecord
				for line := range strings.Lines(w.mustRun(t, fmt.Sprint("exec ", program, " ", len(want), " ", topics))) {
					var record dumpedRecord
					must(t, json.Unmarshal([]byte(line), &record))
					got = append(got, record)
				}
				slices.SortStableFunc(got, func(a, b dumpedRecord) int {
					return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
				})
				wantEqual(t, "records read by "+program, got, want)
			}
		})
	}
}

func TestClientsOfTheManualHandleEachTextOnceAndResume(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ language, file, program string }{{"js", "consumer.mjs", "node"}, {"python", "consumer.py", "python"}} {
		for name, prepare := range defaultBridges {
			t.Run(c.file+" on "+name, func(t *testing.T) {
				t.Parallel()
				w, b := newWorkspace(t), prepare(t)
				b.start(t)
				w.setenv("KAFKA_BROKERS", strings.Join(b.kafka.addresses, ","))
				w.write(t, c.file, manualListing(t, c.language, c.file))
				w.setenv("KAFKA_TOPIC", b.topic("messages"))
				w.setenv("KAFKA_GROUP", b.topic("manual"))
				consumeUpTo := func(text string) []string {
					b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid."+text, text))))
					process := w.start(t, c.program+" "+c.file)
					awaitOutput(t, process, text)
					must(t, process.Signal(os.Interrupt))
					must(t, process.Wait(patient(t)))
					return linesStarting(process.Log(), "text from")
				}

				for _, body := range [][]byte{
					textsBody("wamid.twice"),
					textsBody("wamid.twice"),
					sampleBody(t, schemas.ProviderMeta, "image"),
					sampleBody(t, schemas.ProviderMeta, "status_failed"),
					metaBody(messagesChange(`{"id":"wamid.2","from_user_id":"US.7","type":"text","text":{"body":"\u001b[2J"}}`)),
				} {
					b.deliver(t, schemas.ProviderMeta, body)
				}
				wantEqual(t, "the first run", consumeUpTo("Goodbye"), []string{
					`text from 15550100142 "Has my order shipped?"`, `text from US.7 "\u001b[2J"`, `text from 15550100142 "Goodbye"`,
				})
				wantEqual(t, "the second run", consumeUpTo("Again"), []string{`text from 15550100142 "Again"`})
			})
		}
	}
}
