package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// A loaded machine is not an outage.
const patientKafka = "20s"

func TestThePageStreamsTheNewestAndThenWhatArrives(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"TOPIC_PARTITIONS": "3", "KAFKA_TIMEOUT": patientKafka})
	p := b.inspect(t, "")
	early := p.stream(t, "/api/live?field=messages", nil)
	wantEqual(t, "topics before the bridge starts", early().HasTopics, false)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.first"))
	wantEqual(t, "rows of a new topic", early().messageIDs(), []string{"wamid.first"})

	old := numberedIDs("old", 250)
	b.deliver(t, schemas.ProviderMeta, textsBody(old...))
	next := p.stream(t, "/api/live", nil)
	wantEqual(t, "stored rows", next().messageIDs(), old[50:])
	b.deliver(t, schemas.ProviderMeta, []byte("not JSON"))
	wantEqual(t, "the reason", next().Rows[0].Reason, "invalid_json")

	// Nothing reads the stream meanwhile.
	flood := numberedIDs("flood", 5000)
	b.deliver(t, schemas.ProviderMeta, textsBody(flood...))
	for seen := 0; seen < len(flood); {
		batch := next()
		if len(batch.Rows) == 0 || len(batch.Rows) > 200 {
			t.Fatalf("got %s with %d rows: %s", batch.name, len(batch.Rows), batch.Message)
		}
		seen += batch.Skipped + len(batch.Rows)
		wantEqual(t, "rows", batch.messageIDs(), flood[seen-len(batch.Rows):seen])
	}
	wantRefused(t, p.get(t, "/api/live?field=nope"), http.StatusBadRequest, "bad_request")
	must(t, p.Stop(patient(t)))
}

func TestThePageFollowsTopicFields(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "messages"})
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	alerts := make([]string, 300)
	for i := range alerts {
		alerts[i] = fieldChange("account_alerts", fmt.Sprintf(`{"entity_id":"%d"}`, i))
	}
	b.deliver(t, schemas.ProviderMeta, metaBody(alerts...))
	p := b.inspect(t, "")
	flows := p.stored(t, "flows").Rows
	if len(flows) != 1 || flows[0].Field != "flows" || flows[0].At != b.topic("unknown")+"/0/0" {
		t.Errorf("the rows of flows are %+v", flows)
	}
	var names []string
	for _, topic := range pageData[pageTopics](t, p, "/api/topics").Topics {
		names = append(names, topic.Name)
	}
	wantEqual(t, "topics", names, []string{b.topic("messages"), b.topic("unknown"), b.topic("dead_letter")})
}

func TestThePageTellsOfAnOutageAndOutlivesIt(t *testing.T) {
	t.Parallel()
	k := newFakeBroker(t, kfake.DataDir(t.TempDir()))
	b := newBridge(t, k, nil)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.kept"))
	p := b.inspect(t, "")
	next := p.stream(t, "/api/live", nil)
	wantEqual(t, "rows", next().messageIDs(), []string{"wamid.kept"})

	k.stop()
	wantEqual(t, "the event after the stop", next().name, "failure")
	wantMentions(t, p.stream(t, "/api/live", nil)().Message, k.addresses[0])
	wantMentions(t, p.get(t, "/api/topics").Body, `"error":"kafka"`, k.addresses[0])
	failure, _ := p.search(t, "term=wamid.kept")
	wantMentions(t, failure.Message, k.addresses[0])

	k.start(t)
	wantEqual(t, "rows", p.stored(t, "").messageIDs(), []string{"wamid.kept"})
}

func TestThePageBoundsItsStreams(t *testing.T) {
	t.Parallel()
	p := newBridge(t, newFakeBroker(t), rig.Settings{"KAFKA_TIMEOUT": patientKafka}).inspect(t, "")
	t.Run("while they are open", func(t *testing.T) {
		for range 32 {
			p.stored(t, "messages")
		}
		wantMentions(t, p.get(t, "/api/live").Body, "busy", "close some tabs")
	})
	eventually(t, func() error {
		if answer := p.ask(t, http.MethodHead, "/api/live", nil); answer.Status != http.StatusOK {
			return fmt.Errorf("still %d", answer.Status)
		}
		return nil
	})
}
