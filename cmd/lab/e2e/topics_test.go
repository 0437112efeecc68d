package e2e

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// layout gives the partition count of each topic that exists under the bridge's prefix.
func (b *testBridge) layout(t *testing.T) map[string]int {
	t.Helper()
	partitions := map[string]int{}
	for name, topic := range b.kafka.listTopics(t) {
		if strings.HasPrefix(name, b.topic("")) {
			partitions[name] = len(topic.Partitions)
		}
	}
	return partitions
}

// defaultLayout is what layout should give, when no setting adds a topic.
func (b *testBridge) defaultLayout(partitions int) map[string]int {
	want := map[string]int{b.topic("unknown"): partitions, b.topic("dead_letter"): partitions}
	for _, field := range schemas.Fields() {
		if want[b.topic(field.Name)] = partitions; field.AccountLevel {
			want[b.topic(field.Name)] = 1
		}
	}
	return want
}

func (k *broker) topicConfig(t *testing.T, topic, name string) string {
	t.Helper()
	described, err := k.admin(t).DescribeTopicConfigs(patient(t), topic)
	must(t, err)
	must(t, described[0].Err)
	for _, config := range described[0].Configs {
		if config.Key == name {
			return config.MaybeValue()
		}
	}
	return ""
}

// deliverAtLast posts as Meta does: again and again while the answer is a 503.
func (b *testBridge) deliverAtLast(t *testing.T, body []byte) {
	t.Helper()
	eventually(t, func() error {
		answer := b.post(t, schemas.ProviderMeta, body)
		if answer.Status == http.StatusServiceUnavailable {
			return errors.New(answer.Body)
		}
		wantAccepted(t, answer)
		return nil
	})
}

func TestServeCreatesWhatIsMissingAndAltersNothing(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_PARTITIONS": "2", "TOPIC_RETENTION": "36h", "ARCHIVE_RAW": "true"})
	b.kafka.createTopic(t, b.topic("history"), 1, "retention.ms=7200000")
	b.start(t)

	want := b.defaultLayout(2)
	want[b.topic("raw")], want[b.topic("history")] = 2, 1
	got := b.layout(t)
	wantEqual(t, "partitions by topic", got, want)
	wantEqual(t, "partitions of a busy, an account's and a template's field",
		[]int{got[b.topic("messages")], got[b.topic("account_update")], got[b.topic("message_template_status_update")]}, []int{2, 1, 1})
	wantEqual(t, "retention of a new topic", b.kafka.topicConfig(t, b.topic("messages"), "retention.ms"), "129600000")
	wantEqual(t, "retention of the old topic", b.kafka.topicConfig(t, b.topic("history"), "retention.ms"), "7200000")
}

func TestDefaultTopics(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{"TOPIC_PREFIX": "", "TOPIC_PARTITIONS": ""})
	b.mustRun(t, "topics", "create")
	b.Settings["TOPIC_PREFIX"] = "whatsapp"
	wantEqual(t, "partitions by topic", b.layout(t), b.defaultLayout(6))
	wantEqual(t, "retention", b.kafka.topicConfig(t, "whatsapp.messages", "retention.ms"), "2592000000")
}

func TestWithCreationOffTheMissingTopicsAreNamed(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_CREATE": "false", "ACK_TIMEOUT": "1s"})
	b.kafka.createTopic(t, b.topic("history"), 1)
	b.launch(t)
	missing := []string{b.topic("messages"), b.topic("security"), b.topic("dead_letter")}
	wantNoMention(t, b.awaitUnready(t, missing...), b.topic("history"))
	b.awaitLog(t, missing...)
	wantRefused(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.early")), http.StatusServiceUnavailable, "not_durable")
	wantEqual(t, "topics", b.layout(t), map[string]int{b.topic("history"): 1})

	b.mustRun(t, "topics", "create")
	must(t, b.WaitReady(t.Context()))
	b.deliverAtLast(t, textsBody("wamid.early"))
	wantEqual(t, "messages", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.early"})
}

func TestTopicsListAndCreate(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"EXTRA_FIELDS": "loyalty_points"})
	want := b.defaultLayout(1)
	want[b.topic("loyalty_points")] = 1
	names := slices.Sorted(maps.Keys(want))
	named := func(got outcome) []string {
		words := slices.DeleteFunc(strings.Fields(got.stdout), func(word string) bool { return !strings.HasPrefix(word, b.topic("")) })
		return slices.Sorted(slices.Values(words))
	}

	wantEqual(t, "listed", named(b.mustRun(t, "topics", "list")), names)
	wantEqual(t, "topics after listing", b.layout(t), nil)
	wantEqual(t, "created", named(b.mustRun(t, "topics", "create")), names)
	wantEqual(t, "topics after creating", b.layout(t), want)
	wantEqual(t, "created the second time", named(b.mustRun(t, "topics", "create")), nil)
}

func TestATopicThatCannotBeCreatedIsNamedWithTheCause(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_REPLICAS": "999"})
	got := b.run(t, "topics", "create")
	wantStatus(t, got, 1)
	wantMentions(t, got.stderr, b.topic("messages"), "INVALID_REPLICATION_FACTOR")
	b.launch(t)
	b.awaitUnready(t, b.topic("messages"), "INVALID_REPLICATION_FACTOR")
}

func TestADeletedTopicIsCreatedAgain(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.before"))
	b.kafka.deleteTopics(t, b.topic("messages"))
	eventually(t, func() error {
		if !b.kafka.listTopics(t).Has(b.topic("messages")) {
			return fmt.Errorf("%s is not back", b.topic("messages"))
		}
		return nil
	})
	b.deliverAtLast(t, textsBody("wamid.after"))
	wantEqual(t, "messages", firstArrivalsOf(b.events(t, "messages")), []string{"wamid.after"})
}

func TestADeletedTopicHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_CREATE": "false"})
	b.mustRun(t, "topics", "create")
	b.start(t)
	alert := sampleBody(t, schemas.ProviderMeta, "account_alerts")
	b.deliver(t, schemas.ProviderMeta, alert)

	b.kafka.deleteTopics(t, b.topic("account_alerts"))
	b.awaitMetric(t, "kafka_unusable_topics", 1)
	b.awaitLog(t, b.topic("account_alerts"), "missing")
	wantRefused(t, b.post(t, schemas.ProviderMeta, alert), http.StatusServiceUnavailable, "not_durable")
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.unaffected"))
	b.wantMessages(t, "wamid.unaffected")
	must(t, b.WaitReady(t.Context()))

	b.kafka.createTopic(t, b.topic("account_alerts"), 1)
	b.deliverAtLast(t, alert)
	wantEqual(t, "alerts", len(b.records(t, "account_alerts")), 1)
	wantEqual(t, "dead letters", len(b.records(t, "dead_letter")), 0)
}
