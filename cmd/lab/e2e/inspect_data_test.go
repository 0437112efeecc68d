package e2e

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

type pageRecord struct {
	Row                             pageRow
	Text, Form, Detail, Parts, Lack string
	Size, Shown                     int
}

func TestThePageShowsRecordsAsStored(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, metaBody(fieldChange("flows", `{"big":12345678901234567890.10,"turned":"\u202e"}`)))
	large := "caf\xe9 " + strings.Repeat("é", 1_500_000)
	for _, body := range []string{large, "", "{\n\t\"object\": \"page\"\r\n}", "Body=Hi&From=%2B1"} {
		b.deliver(t, schemas.ProviderMeta, []byte(body))
	}
	p := b.inspect(t, "")
	show := func(row pageRow) pageRecord { return pageData[pageRecord](t, p, "/api/record?at="+row.At) }
	wantMentions(t, show(p.stored(t, "flows").Rows[0]).Text, `{"big":12345678901234567890.10,"turned":"\u202e"}`)

	letters := p.stored(t, "dead_letter").Rows
	wantEqual(t, "dead letters", len(letters), 4)
	got := show(letters[0])
	if got.Form != "bytes" || got.Size != len(large) || got.Shown > 64<<10 || got.Parts == "1" || got.Detail == "" || got.Row.Reason != "invalid_json" ||
		!strings.HasPrefix(got.Text, `caf\xe9 é`) || !strings.HasSuffix(got.Text, "é") {
		t.Errorf("the large dead letter is %.100v", got)
	}
	download := p.get(t, "/api/download?at="+letters[0].At)
	if download.Body != large || download.Header.Get("Content-Disposition") != "attachment" {
		t.Errorf("the download has %d of %d bytes, and %v", len(download.Body), len(large), download.Header)
	}
	for i, want := range []string{"text ", `json {"object": "page"}`, "text Body=Hi&From=%2B1"} {
		got := show(letters[i+1])
		wantEqual(t, "the form and the text", got.Form+" "+got.Text, want)
	}

	for at, status := range map[string]int{
		"": 400, b.topic("flows") + "/0/-1": 400, "payroll/0/0": 400,
		b.topic("flows") + "/0/1": 404, b.topic("flows") + "/7/0": 404, b.topic("raw") + "/0/0": 404,
	} {
		wantEqual(t, "the status for "+at, p.get(t, "/api/record?at="+at).Status, status)
	}
}

func TestThePageShowsWhatIsNotWhole(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	client, err := kgo.NewClient(kgo.SeedBrokers(b.kafka.addresses...))
	must(t, err)
	defer client.Close()
	half := &kgo.Record{Topic: b.topic("dead_letter"), Key: []byte("halved"), Value: []byte("first half")}
	for name, value := range map[string]string{"provider": "newcomer", "received_at": "2026-01-01T00:00:00.000Z", "reason": "too_large", "part": "1", "parts": "2"} {
		half.Headers = append(half.Headers, kgo.RecordHeader{Key: name, Value: []byte(value)})
	}
	must(t, client.ProduceSync(patient(t), half, &kgo.Record{Topic: b.topic("messages"), Value: []byte("no\u202eevent")}).FirstErr())

	p := b.inspect(t, "")
	foreign := p.stored(t, "messages").Rows[0]
	wantEqual(t, "a foreign record", foreign.Form+" "+foreign.Text, `foreign no\u202eevent`)
	at := p.stored(t, "dead_letter").Rows[0].At
	got := pageData[pageRecord](t, p, "/api/record?at="+at)
	wantEqual(t, "half a delivery", []string{got.Row.Provider, got.Text, got.Lack}, []string{"newcomer", "first half", "missing part 2 of 2"})
	wantRefused(t, p.get(t, "/api/download?at="+at), http.StatusNotFound, "incomplete")
}

func TestThePageSearchesAsFindDoes(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	for _, name := range []string{"status_failed", "text", "template_rejected", "status_sent"} {
		b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, name))
	}
	b.deliver(t, schemas.ProviderMeta, []byte("broken, from "+userPhone))
	p := b.inspect(t, "")

	const typed = "+1 555 010-0142"
	var want, got []string
	for line := range strings.Lines(b.mustRun(t, "find", typed, "--json").stdout) {
		var match struct {
			ID       string `json:"id"`
			Delivery string `json:"delivery_id"`
		}
		must(t, json.Unmarshal([]byte(line), &match))
		want = append(want, match.ID+match.Delivery)
	}
	result, steps := p.search(t, "term="+url.QueryEscape(typed))
	for _, row := range result.Rows {
		got = append(got, row.ID)
	}
	wantEqual(t, "the timeline", got, want)
	if result.Matches != 4 || result.Read != 5 || steps == 0 {
		t.Errorf("got %d matches in %d records, after %d reports of progress", result.Matches, result.Read, steps)
	}

	for filter, matches := range map[string]int{
		"kind=status": 2, "type=failed,text": 2, "waba=1": 0, "phone-number-id=" + sampleNumberID: 3, "until=2020-01-01": 0, "since=1h": 4,
	} {
		result, _ := p.search(t, "term="+userPhone+"&"+filter)
		wantEqual(t, "the last event with "+filter, result.name, "result")
		wantEqual(t, "matches with "+filter, result.Matches, matches)
	}
	for query, cause := range map[string]string{
		"": "empty", "term=%": "query", "term=a&since=soon": "since", "term=a&kind=letter": "there are", "term=a&since=1h&until=2h": "before",
	} {
		wantMentions(t, wantRefused(t, p.ask(t, http.MethodGet, "/api/search", http.Header{"Wabridge-Query": {query}}), http.StatusBadRequest, "bad_request"), cause)
	}
}

type pageTopics struct {
	Topics     []pageTopic
	LagTrouble string `json:"lag_trouble"`
}

type pageTopic struct {
	Name    string
	Records int
	Last    time.Time
	Groups  []pageLag
}

type pageLag struct {
	Group string
	Lag   int
}

func TestThePageCountsTopicsAndLag(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"TOPIC_FIELDS": "messages", "TOPIC_PARTITIONS": "3"})
	group := b.Settings["TOPIC_PREFIX"] + "-group"
	p := b.inspect(t, "")
	b.deliver(t, schemas.ProviderMeta, bodyOn(0, "wamid.1"))
	b.mustRun(t, "rewind", group, "messages", "--since", "1h")
	want := pageTopic{Name: b.topic("messages")}
	for want.Records = 1; want.Records < 4; want.Records++ {
		for _, record := range b.records(t, "messages") {
			if record.Time.After(want.Last) {
				want.Last = record.Time
			}
		}
		want.Groups = []pageLag{{group, want.Records}}
		wantEqual(t, "the topics", pageData[pageTopics](t, p, "/api/topics"),
			pageTopics{Topics: []pageTopic{want, {Name: b.topic("unknown")}, {Name: b.topic("dead_letter")}}})
		b.deliver(t, schemas.ProviderMeta, bodyOn(want.Records/2, numberedIDs("more", want.Records+1)[want.Records]))
	}

	if b.kafka.fake != nil {
		b.kafka.fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetFetch}, Group: group, Err: kerr.GroupAuthorizationFailed, Count: -1})
		denied := pageData[pageTopics](t, p, "/api/topics")
		wantMentions(t, denied.LagTrouble, group, "Describe")
		wantEqual(t, "records", denied.Topics[0].Records, 4)
	}
}
