package e2e

import (
	"encoding/base64"
	byteorder "encoding/binary"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const (
	schemaHeader     = "__value_schema_id"
	registryPassword = "e2e-registry-password"
)

func newRegistryBridge(t *testing.T, changes rig.Settings) (*testBridge, *srfake.Registry) {
	t.Helper()
	registry := srfake.New(srfake.WithAuth("Basic " + base64.StdEncoding.EncodeToString([]byte(kafkaUser+":"+registryPassword))))
	t.Cleanup(registry.Close)
	b := newBridge(t, newBroker(t), rig.Settings{
		"TOPIC_FIELDS": "flows", "SCHEMA_REGISTRY_URL": registry.URL(), "SCHEMA_REGISTRY_USERNAME": kafkaUser, "SCHEMA_REGISTRY_PASSWORD": registryPassword,
	})
	b.Settings = b.settingsWith(changes)
	return b, registry
}

// wantSchema wants the record to be plain JSON, and to name the version of its topic's subject that is that field's schema.
func wantSchema(t *testing.T, registry *srfake.Registry, record kafka.Message, field string) {
	t.Helper()
	eventOf(t, record)
	registered, _ := registry.GetSchema(record.Topic+"-value", 1)
	schema, _ := schemas.JSONSchema(field)
	wantEqual(t, "schema", registered.Schema, sr.Schema{Type: sr.TypeJSON, Schema: string(schema)})
	wantEqual(t, "header", []byte(headersOf(record)[schemaHeader]), byteorder.BigEndian.AppendUint32([]byte{0}, uint32(registered.ID)))
}

func TestEventsNameTheirSchemaInAHeader(t *testing.T) {
	t.Parallel()
	b, registry := newRegistryBridge(t, rig.Settings{"EXTRA_FIELDS": "novel", "ARCHIVE_RAW": "true"})
	must(t, registry.SetCompat(b.topic("flows")+"-value", sr.CompatNone))
	b.wantDiagnosis(t, nil, "ok registry: lacks this schema")
	wantEqual(t, "registered by doctor", registry.SubjectExists(b.topic("messages")+"-value"), false)
	b.start(t)
	b.awaitMetric(t, "schema_unregistered_topics", 0)
	for _, body := range [][]byte{textsBody("wamid.1"), flowsBody(), callBody("wacid.1"), metaBody(fieldChange("novel", `{}`)), []byte("not JSON")} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	for topic, field := range map[string]string{"messages": "messages", "flows": "flows", "unknown": "unknown", "novel": "unknown"} {
		wantSchema(t, registry, b.records(t, topic)[0], field)
	}
	wantEqual(t, "on a dead letter", headersOf(b.records(t, "dead_letter")[0])[schemaHeader], "")
	b.wantDiagnosis(t, nil, "ok registry: has the ID")

	client, err := sr.NewClient(sr.URLs(registry.URL()), sr.BasicAuth(kafkaUser, registryPassword))
	must(t, err)
	levels := client.Compatibility(patient(t), b.topic("messages")+"-value", b.topic("flows")+"-value")
	wantEqual(t, "compatibility", []sr.CompatibilityLevel{levels[0].Level, levels[1].Level}, []sr.CompatibilityLevel{sr.CompatForward, sr.CompatNone})

	b.mustRun(t, "replay", "messages", "--to", b.topic("copies"))
	wantEqual(t, "on a copy", headersOf(b.records(t, "copies")[0])[schemaHeader], headersOf(b.records(t, "messages")[0])[schemaHeader])
	b.mustRun(t, "reprocess", "raw", "--to-prefix", b.topic("again"))
	wantSchema(t, registry, b.records(t, "again.messages")[0], "messages")
}

func TestARegistrysTroubleCostsNoEvent(t *testing.T) {
	t.Parallel()
	for cause, trouble := range map[string]http.HandlerFunc{
		"gave no answer in time": neverAnswer,
		"answered 409":           answerWith(http.StatusConflict),
		"no schema ID":           func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") },
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			b, registry := newRegistryBridge(t, nil)
			registry.Intercept(func(w http.ResponseWriter, r *http.Request) bool { trouble(w, r); return true })
			b.start(t)
			b.deliver(t, schemas.ProviderMeta, textsBody("wamid.meanwhile"))
			wantEqual(t, "topics with no ID", b.metric(t, "schema_unregistered_topics"), 3)
			b.awaitLog(t, "without a schema ID", cause)

			registry.ClearInterceptors()
			b.awaitLog(t, "schema is registered")
			registry.Close()
			b.deliver(t, schemas.ProviderMeta, textsBody("wamid.later"))
			b.wantMessages(t, "wamid.meanwhile", "wamid.later")
			records := b.records(t, "messages")
			wantEqual(t, "header meanwhile", headersOf(records[0])[schemaHeader], "")
			wantSchema(t, registry, records[1], "messages")
			b.wantDiagnosis(t, nil, "warn registry: cannot be reached")
			b.wantNowhere(t, registryPassword)
		})
	}
}

func TestALoginThatMayOnlyReadUsesRegisteredSchemas(t *testing.T) {
	t.Parallel()
	b, registry := newRegistryBridge(t, nil)
	subject := b.topic("messages") + "-value"
	schema, _ := schemas.JSONSchema("messages")
	registry.SeedSchema(subject, 1, 70_000, sr.Schema{Type: sr.TypeJSON, Schema: string(schema)})
	registry.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if r.URL.Path != "/subjects/"+subject {
			w.WriteHeader(http.StatusForbidden)
		}
		return r.URL.Path != "/subjects/"+subject
	})
	b.start(t)
	b.awaitMetric(t, "schema_unregistered_topics", 2)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.1"))
	wantSchema(t, registry, b.records(t, "messages")[0], "messages")
	b.wantDiagnosis(t, rig.Settings{"SCHEMA_REGISTRY_PASSWORD": "wrong"}, "warn registry: 40")
}

func TestReprocessWaitsForASlowRegistry(t *testing.T) {
	t.Parallel()
	b, registry := newRegistryBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.1"))
	slow, err := rig.StartProxy(strings.TrimPrefix(registry.URL(), "http://"))
	must(t, err)
	t.Cleanup(slow.Close)
	slow.SetDelay(400 * time.Millisecond) // a new subject takes four round trips
	b.Settings["SCHEMA_REGISTRY_URL"] = "http://" + slow.Address()
	b.mustRun(t, "reprocess", "raw", "--to-prefix", b.topic("again"))
	wantSchema(t, registry, b.records(t, "again.messages")[0], "messages")
}
