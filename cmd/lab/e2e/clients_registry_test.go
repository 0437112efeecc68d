package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestClientsReadThroughConfluentsDeserializer(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	b, registry := newRegistryBridge(t, nil)
	without := newBridge(t, b.kafka, b.settingsWith(rig.Settings{"SCHEMA_REGISTRY_URL": "", "SCHEMA_REGISTRY_USERNAME": "", "SCHEMA_REGISTRY_PASSWORD": ""}))
	without.start(t)
	without.deliver(t, schemas.ProviderMeta, textsBody("wamid.bare"))
	without.stop(t)
	b.start(t)
	b.awaitMetric(t, "schema_unregistered_topics", 0)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.named"))
	// Only a reader that has fetched the schema can refuse this one.
	b.kafka.store(t, &kgo.Record{
		Topic: b.topic("messages"), Value: []byte(`{"message_id":"wamid.no-event"}`),
		Headers: []kgo.RecordHeader{{Key: schemaHeader, Value: []byte(headersOf(b.records(t, "messages")[1])[schemaHeader])}},
	})
	b.mustRun(t, "replay", "messages", "--to", b.topic("copies"))

	w.write(t, "reader.py", manualListing(t, "python", "reader.py"))
	w.setenv("KAFKA_BROKERS", b.Settings["KAFKA_BROKERS"])
	for _, field := range []string{"messages", "copies"} {
		read := w.mustRun(t, fmt.Sprintf("python through_registry.py %s %s:%s %s 3", registry.URL(), kafkaUser, registryPassword, b.topic(field)))
		wantEqual(t, "read from "+field, strings.Fields(read), []string{"wamid.bare", "wamid.named", "refused"})
	}
}
