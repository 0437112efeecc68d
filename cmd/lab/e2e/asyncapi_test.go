package e2e

import (
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// asyncAPIDocument is what the document says of things that no Go type of package schemas decides.
type asyncAPIDocument struct {
	Channels map[string]struct {
		Bindings struct {
			Kafka struct {
				Partitions         int
				TopicConfiguration struct {
					RetentionMillis int `json:"retention.ms"`
				}
			}
		}
		Messages map[string]struct {
			Headers  asyncAPIHeaders
			Examples []struct {
				Name    string
				Headers map[string]string
			}
		}
	}
	Components struct {
		Schemas struct{ EventHeaders asyncAPIHeaders }
	}
}

type asyncAPIHeaders struct{ Properties map[string]json.RawMessage }

func readAsyncAPI(t *testing.T) (document asyncAPIDocument) {
	t.Helper()
	text, err := os.ReadFile("../../../schemas/asyncapi.json")
	must(t, err)
	must(t, json.Unmarshal(text, &document))
	return document
}

func TestAsyncAPIDescribesTheTopicsThatTheBridgeCreates(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"ARCHIVE_RAW": "true", "TOPIC_PARTITIONS": ""})
	b.start(t)
	type shape struct {
		Partitions int
		Retention  string
	}
	documented, created := map[string]shape{}, map[string]shape{}
	for name, channel := range readAsyncAPI(t).Channels {
		binding := channel.Bindings.Kafka
		documented[b.topic(name)] = shape{binding.Partitions, strconv.Itoa(binding.TopicConfiguration.RetentionMillis)}
	}

	admin, names := b.kafka.admin(t), b.kafka.topics(t, b.topic(""))
	details, err := admin.ListTopics(patient(t), names...)
	must(t, err)
	configs, err := admin.DescribeTopicConfigs(patient(t), names...)
	must(t, err)
	for _, topic := range configs {
		for _, config := range topic.Configs {
			if config.Key == "retention.ms" {
				created[topic.Name] = shape{len(details[topic.Name].Partitions), config.MaybeValue()}
			}
		}
	}
	wantEqual(t, "topics", created, documented)
}

func TestAsyncAPIDescribesTheHeadersThatTheBridgeWrites(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	document := readAsyncAPI(t)
	example := document.Channels["messages"].Messages["message"].Examples[0]
	b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, example.Name))
	wantEqual(t, "the example's headers", headersOf(b.records(t, "messages")[0]), example.Headers)

	// A registry, an endpoint, a trace, a bad item and a replay bring out every optional header.
	b, _ = newRegistryBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	b.start(t)
	b.awaitMetric(t, "schema_unregistered_topics", 0)
	body := metaBody(messagesChange(textItem("wamid.good", "Hello"), `"bad"`))
	header := credentialOf(schemas.ProviderMeta, body)
	header.Set("Traceparent", "00-"+strings.Repeat("a", 32)+"-"+strings.Repeat("b", 16)+"-01")
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook/meta/shop", header, body))
	b.kafka.createTopic(t, b.topic("copy"), 1)
	b.mustRun(t, "replay", "messages", "--to", b.topic("copy"))

	for topic, documented := range map[string]asyncAPIHeaders{
		"copy":        document.Components.Schemas.EventHeaders,
		"dead_letter": document.Channels["dead_letter"].Messages["delivery"].Headers,
		"raw":         document.Channels["raw"].Messages["delivery"].Headers,
	} {
		written := map[string]string{}
		for _, record := range b.records(t, topic) {
			maps.Copy(written, headersOf(record))
		}
		wantEqual(t, "headers on "+topic, slices.Sorted(maps.Keys(written)), slices.Sorted(maps.Keys(documented.Properties)))
	}
}
