package faults

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/schemas"
)

func try(replica int, sent, answered int64, status int) attempt {
	return attempt{replica, time.Unix(sent, 0), time.Unix(answered, 0), status}
}

// twoEvents is a request whose events are on the same topic and key as every other's.
func twoEvents(name string, attempts ...attempt) *request {
	_, events := newWebhook(name, 9, rand.New(rand.NewPCG(1, 1)))
	first, second := events[0], events[0]
	second.data.ID = name + ".1"
	return &request{[]event{first, second}, attempts}
}

// written is the record that a sound bridge makes of an event.
func written(r *request, index, attempt int, edits ...func(*schemas.Event)) kafka.Message {
	e := r.events[index]
	data, _ := json.Marshal(e.data)
	out := schemas.Event{
		ID: "id of " + e.data.ID, Endpoint: strconv.Itoa(attempt), Field: e.field, Kind: e.kind,
		Type: cmp.Or(e.data.Type, e.data.Status), WABAID: e.wabaID, PhoneNumberID: e.phoneNumberID,
		BusinessPhone: e.businessPhone, MessageID: e.data.ID, User: schemas.User{WAID: e.user},
		OccurredAt: time.Unix(e.occurredAt, 0), Data: data,
	}
	for _, edit := range edits {
		edit(&out)
	}
	value, _ := json.Marshal(out)
	return kafka.Message{
		Topic: "whatsapp." + e.field, Key: []byte(e.key()), Value: value,
		Headers: []kafka.Header{{Key: "ce_id", Value: []byte(out.ID)}},
	}
}

type counts struct{ duplicates, lost, invented, damaged, wrongID, outOfOrder int }

func count(v verdict) counts {
	return counts{v.duplicates, len(v.lost), len(v.invented), len(v.damaged), len(v.wrongID), len(v.outOfOrder)}
}

func TestVerdictFindsWhatWasPlanted(t *testing.T) {
	r := twoEvents("a", try(0, 1, 2, http.StatusServiceUnavailable), try(1, 3, 4, http.StatusOK))
	first, second := written(r, 0, 0), written(r, 1, 1)
	edited := func(edit func(*schemas.Event)) kafka.Message { return written(r, 1, 1, edit) }
	moved := func(edit func(*kafka.Message)) kafka.Message {
		record := second
		edit(&record)
		return record
	}
	type log = []kafka.Message
	ruined := counts{damaged: 1, lost: 1}
	tests := map[string]struct {
		records log
		want    counts
	}{
		"nothing":                          {log{first, second}, counts{}},
		"a late duplicate":                 {log{first, second, written(r, 0, 1)}, counts{duplicates: 1}},
		"a loss":                           {log{first}, counts{lost: 1}},
		"a loss hidden by a duplicate":     {log{first, first}, counts{lost: 1, duplicates: 1}},
		"an event that nobody sent":        {log{first, second, written(twoEvents("b"), 0, 0)}, counts{invented: 1}},
		"an attempt that nobody made":      {log{first, second, written(r, 1, 2)}, counts{invented: 1}},
		"a value cut short":                {log{first, moved(func(m *kafka.Message) { m.Value = m.Value[:40] })}, ruined},
		"the wrong key":                    {log{first, moved(func(m *kafka.Message) { m.Key = []byte("1:2") })}, ruined},
		"the wrong topic":                  {log{first, moved(func(m *kafka.Message) { m.Topic += "x" })}, ruined},
		"no header":                        {log{first, moved(func(m *kafka.Message) { m.Headers = nil })}, ruined},
		"the wrong user":                   {log{first, edited(func(e *schemas.Event) { e.User.WAID = "1" })}, ruined},
		"changed data":                     {log{first, edited(func(e *schemas.Event) { e.Data = bytes.Replace(e.Data, []byte("1555"), []byte("1556"), 1) })}, ruined},
		"added data":                       {log{first, edited(func(e *schemas.Event) { e.Data = append([]byte(`{"x":1,`), e.Data[1:]...) })}, ruined},
		"a duplicate with another id":      {log{first, second, edited(func(e *schemas.Event) { e.ID = "x" })}, counts{duplicates: 1, wrongID: 1}},
		"two events with one id":           {log{first, edited(func(e *schemas.Event) { e.ID = "id of a.0" })}, counts{wrongID: 1}},
		"a body in reverse":                {log{second, first}, counts{outOfOrder: 1}},
		"a key on more than one partition": {log{first, moved(func(m *kafka.Message) { m.Partition = 1 })}, counts{outOfOrder: 1}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			if v := judge("whatsapp", []*request{r}, test.records); count(v) != test.want || v.acknowledged != 2 {
				t.Errorf("got %+v, want %+v", v, test.want)
			}
		})
	}
}

func TestUnacknowledgedEventsMayBeMissingOrPresent(t *testing.T) {
	r := twoEvents("a", try(0, 1, 2, noAnswer))
	if v := judge("whatsapp", []*request{r}, []kafka.Message{written(r, 0, 0)}); count(v) != (counts{}) || v.acknowledged != 0 {
		t.Errorf("got %+v", v)
	}
}

func TestOrderIsOwedOnlyAfterTheSameReplicasAcknowledgement(t *testing.T) {
	a := twoEvents("a", try(0, 10, 20, http.StatusOK))
	// In each case the first attempt of b arrives before a.
	tests := map[string]struct {
		b          []attempt
		outOfOrder int
	}{
		"sent after the 200":                 {[]attempt{try(0, 21, 22, http.StatusOK)}, 2},
		"sent after the 200, and unanswered": {[]attempt{try(0, 21, 22, noAnswer), try(1, 23, 24, http.StatusOK)}, 2},
		"sent before the 200":                {[]attempt{try(0, 19, 22, http.StatusOK)}, 0},
		"sent before, and again after":       {[]attempt{try(0, 19, 21, noAnswer), try(0, 22, 23, http.StatusOK)}, 0},
		"sent to the other replica":          {[]attempt{try(1, 21, 22, http.StatusOK)}, 0},
		"written by the other replica first": {[]attempt{try(1, 21, 22, noAnswer), try(0, 23, 24, http.StatusOK)}, 0},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			b := twoEvents("b", test.b...)
			v := judge("whatsapp", []*request{a, b}, []kafka.Message{written(b, 0, 0), written(b, 1, 0), written(a, 0, 0), written(a, 1, 0)})
			if count(v) != (counts{outOfOrder: test.outOfOrder}) {
				t.Errorf("got %+v, want %d out of order", v, test.outOfOrder)
			}
		})
	}
}
