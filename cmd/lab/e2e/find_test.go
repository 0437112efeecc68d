package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// reportBody is a status of a message, some seconds into 2026. One that failed has an error.
func reportBody(id, status string, second int) []byte {
	failure := ""
	if status == "failed" {
		failure = `,"errors":[{"code":131047,"title":"Re-engagement message"}]`
	}
	item := fmt.Sprintf(`{"id":%q,"status":%q,"timestamp":"%d","recipient_id":%q%s}`, id, status, 1767225600+second, userPhone, failure)
	return metaBody(fieldChange("messages", `{`+sampleMetadata+`,"statuses":[`+item+`]}`))
}

func eventsIn(t *testing.T, jsonLines string) (events []schemas.Event) {
	t.Helper()
	for line := range strings.Lines(jsonLines) {
		event, err := schemas.Decode([]byte(line))
		must(t, err)
		events = append(events, event)
	}
	return events
}

// listedDelivery is a line of JSON that stands for a dead letter or a raw record.
type listedDelivery struct {
	ID           string `json:"delivery_id"`
	Reason, Body string
	Parts        int
}

func deliveriesIn(t *testing.T, jsonLines string) (deliveries []listedDelivery) {
	t.Helper()
	for line := range strings.Lines(jsonLines) {
		var d listedDelivery
		must(t, json.Unmarshal([]byte(line), &d))
		deliveries = append(deliveries, d)
	}
	return deliveries
}

func TestFindGivesAMessagesTimeline(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_PARTITIONS": "3"})
	const id = "wamid.HBg/x=="
	for _, body := range [][]byte{
		metaBody(messagesChange(`{"from":"` + userPhone + `","id":"wamid.R","timestamp":"1767225601","type":"reaction","reaction":{"message_id":"` + id + `","emoji":"\u001b"}}`)),
		reportBody(id, "failed", 9), reportBody(id, "read", 1), reportBody(id, "delivered", 1), reportBody(id, "sent", 1),
		bytes.ReplaceAll(reportBody(id, "sent", 1), []byte("wamid.HBg/"), []byte(`wamid.HBg\/`)),
		reportBody("wamid.HBg/xy==", "sent", 0),
	} {
		b.deliver(t, schemas.ProviderMeta, body)
	}
	got := b.mustRun(t, "find", id)
	wantEqual(t, "the timeline", got.stdout, `2026-01-01T00:00:01Z  meta  messages  status/sent  15550100142  wamid.HBg/x==
2026-01-01T00:00:01Z  meta  messages  status/delivered  15550100142  wamid.HBg/x==
2026-01-01T00:00:01Z  meta  messages  status/read  15550100142  wamid.HBg/x==
2026-01-01T00:00:01Z  meta  messages  message/reaction  15550100142  \x1b  wamid.R
2026-01-01T00:00:09Z  meta  messages  status/failed  15550100142  131047 Re-engagement message  wamid.HBg/x==
`)
	wantMentions(t, got.stderr, "Found 5 in 7 records")

	failed := b.mustRun(t, "find", id, "--type", "failed", "--json").stdout
	wantMentions(t, valueLines(b.records(t, "messages")), failed)
	wantEqual(t, "by its event ID", b.mustRun(t, "find", eventsIn(t, failed)[0].ID, "--json").stdout, failed)

	for _, piece := range []string{"wamid.HBg", "5550100142"} {
		none := b.run(t, "find", piece)
		wantStatus(t, none, 1)
		wantEqual(t, "standard output", none.stdout, "")
		wantMentions(t, none.stderr, "nothing matches", "--since", "must be whole")
	}
}

func TestFindSeesAUserWhereverAnEventHoldsThem(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for _, sample := range samples.All() {
		if sample.Provider == schemas.ProviderMeta {
			b.deliver(t, sample.Provider, sample.Body)
		}
	}
	want, got, elsewhere := map[string]int{}, map[string]int{}, 0
	for _, record := range b.allRecords(t) {
		if bytes.Contains(record.Value, []byte(userPhone)) {
			want[eventOf(t, record).ID] = 1
		}
	}
	found := b.mustRun(t, "find", userPhone, "--json").stdout
	for _, event := range eventsIn(t, found) {
		if got[event.ID]++; event.User.WAID != userPhone {
			elsewhere++
		}
	}
	wantEqual(t, "events", got, want)
	wantEqual(t, "some have another user or none", elsewhere > 0, true)
	for _, typed := range [][]string{{"\u202a+1 (555) 010-0142\u202c"}, {"001", "555", "010", "0142"}} {
		wantEqual(t, typed[0], b.mustRun(t, append([]string{"find", "--json"}, typed...)...).stdout, found)
	}
	wantMentions(t, b.mustRun(t, "find", "US.500000000000002").stdout, "user_id_update", "message/system")
}

func TestFindSearchesDeliveries(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	bodies := []string{
		`{"id":"wamid.A\/B\u003d","broken`,
		`From=whatsapp%3A%2B` + userPhone + `&Id=wamid.A%2FB%3D`,
		strings.Repeat("in two parts ", 100_000) + "wamid.A/B=",
	}
	for _, body := range append(bodies, "about wamid.A/BC=", string(textsBody("wamid.readable"))) {
		b.deliver(t, schemas.ProviderMeta, []byte(body))
	}
	found := deliveriesIn(t, b.mustRun(t, "find", "wamid.A/B=", "--json").stdout)
	wantEqual(t, "dead letters", len(found), len(bodies))
	for i, d := range found {
		wantEqual(t, "a whole body", d.Body == bodies[i] && d.Parts == 1 && d.Reason == "invalid_json", true)
	}
	wantMentions(t, b.mustRun(t, "find", "+"+userPhone).stdout, "dead_letter  invalid_json  "+found[1].ID, "wamid.readable")
	wantNoMention(t, b.mustRun(t, "find", userPhone, "--kind", "message").stdout, "dead_letter")
	wantMentions(t, b.mustRun(t, "find", found[0].ID).stdout, "dead_letter  invalid_json  "+found[0].ID, "raw  "+found[0].ID)

	// The archive is searched even by somebody whose settings do not name it.
	archived := b.records(t, "raw")
	id := string(archived[len(archived)-1].Key)
	got := runCommand(t, b.settingsWith(rig.Settings{"ARCHIVE_RAW": ""}), "find", id, "--json")
	wantEqual(t, "a raw record", deliveriesIn(t, got.stdout), []listedDelivery{{ID: id, Body: string(textsBody("wamid.readable")), Parts: 1}})
}

func storedText(topic string, hoursAgo, n int) *kgo.Record {
	return writtenAgo(topic, hoursAgo, fmt.Sprintf(`{"schema_version":1,"id":"%032x","provider":"meta","field":"messages","kind":"message",`+
		`"business_phone":%q,"message_id":"wamid.%[1]d","received_at":"2026-01-01T00:00:00Z","data":{}}`, n, businessPhone))
}

func TestFindLooksAWeekBack(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	wantMentions(t, b.run(t, "find", businessPhone).stderr, "there is no topic "+b.topic("*"))
	topic := b.topic("messages")
	b.kafka.createTopic(t, topic, 1, "retention.ms=-1")
	b.kafka.store(t, storedText(topic, 8*24, 1), storedText(topic, 6*24, 2), storedText(topic, 0, 3), writtenAgo(topic, 0, businessPhone))
	for flags, want := range map[string][]string{
		"":           {"wamid.2", "wamid.3"},
		"--since 2w": {"wamid.1", "wamid.2", "wamid.3"},
		"--until 5d": {"wamid.1", "wamid.2"},
	} {
		got := b.mustRun(t, append([]string{"find", businessPhone, "--json"}, strings.Fields(flags)...)...)
		wantEqual(t, flags, messageIDsOf(eventsIn(t, got.stdout)), want)
	}
	wantMentions(t, b.mustRun(t, "find", businessPhone).stderr, "no event were left out: 1")
}

// There are more than one worker reads of a partition, and more than are sorted in memory.
func TestFindLeavesOutNoneOfAGreatMany(t *testing.T) {
	t.Parallel()
	const count = 60_000
	b := newBridge(t, newBroker(t), nil)
	b.kafka.createTopic(t, b.topic("messages"), 1)
	records := make([]*kgo.Record, count)
	for n := range records {
		records[n] = storedText(b.topic("messages"), 0, n)
	}
	must(t, b.kafka.ownClient(t).ProduceSync(patient(t), records...).FirstErr())
	lines := strings.Split(strings.TrimSpace(b.mustRun(t, "find", businessPhone, "--json").stdout), "\n")
	wantEqual(t, "lines", len(lines), count)
	for n, line := range lines {
		if line != string(records[n].Value) {
			t.Fatalf("line %d is %s", n, line)
		}
	}
}

func TestFindFollowsTheTopicFields(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "calls"})
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.own"))
	b.stop(t)
	b.Settings["TOPIC_FIELDS"] = "messages"
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.shared"))
	wantEqual(t, "calls", messageIDsOf(eventsIn(t, b.mustRun(t, "find", businessPhone, "--json").stdout)), []string{"wacid.own", "wacid.shared"})
}
