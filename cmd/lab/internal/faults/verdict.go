package faults

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/schemas"
)

// verdict compares what was sent with what Kafka holds. Each list describes breaches of one sort.
type verdict struct {
	acknowledged, records, duplicates int

	lost, invented, damaged, wrongID, outOfOrder []string
}

// sentEvent is an event with its place in a request.
type sentEvent struct {
	request *request
	index   int
	// id is that of its first intact record, and empty until one is seen.
	id string
}

func (s *sentEvent) event() event { return s.request.events[s.index] }

// stream is the unit of order.
type stream struct{ topic, key string }

// judge takes the records in the order of their partitions.
func judge(prefix string, requests []*request, records []kafka.Message) verdict {
	j := judgement{
		verdict:    verdict{records: len(records)},
		prefix:     prefix,
		sent:       map[string]*sentEvent{},
		owners:     map[string]*sentEvent{},
		partitions: map[stream]int{},
		arrivals:   map[stream][]arrival{},
	}
	for _, r := range requests {
		for i, e := range r.events {
			j.sent[e.data.ID] = &sentEvent{request: r, index: i}
		}
	}
	for _, record := range records {
		j.examine(record)
	}
	for messageID, s := range j.sent {
		if ack, ok := s.request.acknowledgement(); ok {
			j.acknowledged++
			if s.id == "" {
				j.lost = append(j.lost, fmt.Sprintf("%s, acknowledged by bridge %d at %s", messageID, ack.replica, clock(ack.answered)))
			}
		}
	}
	for stream, arrivals := range j.arrivals {
		j.outOfOrder = append(j.outOfOrder, overtakers(stream, arrivals)...)
	}
	slices.Sort(j.lost)
	slices.Sort(j.outOfOrder)
	return j.verdict
}

type judgement struct {
	verdict
	prefix     string
	sent       map[string]*sentEvent // by message ID
	owners     map[string]*sentEvent // by event id
	partitions map[stream]int
	arrivals   map[stream][]arrival
}

func (j *judgement) examine(record kafka.Message) {
	note := func(breaches *[]string, what string) {
		*breaches = append(*breaches, fmt.Sprintf("%s/%d@%d: %s", record.Topic, record.Partition, record.Offset, what))
	}
	var got schemas.Event
	if err := json.Unmarshal(record.Value, &got); err != nil {
		note(&j.damaged, err.Error())
		return
	}
	s, ok := j.sent[got.MessageID]
	if !ok {
		note(&j.invented, fmt.Sprintf("nobody sent %.200s", record.Value))
		return
	}
	number, err := strconv.Atoi(got.Endpoint)
	if err != nil || number < 0 || number >= len(s.request.attempts) {
		note(&j.invented, fmt.Sprintf("%s had no attempt %q", got.MessageID, got.Endpoint))
		return
	}
	if err := j.intact(record, got, s.event()); err != nil {
		note(&j.damaged, err.Error())
		return
	}
	at := stream{record.Topic, string(record.Key)}
	if partition, ok := j.partitions[at]; ok && partition != record.Partition {
		note(&j.outOfOrder, fmt.Sprintf("key %s is also on partition %d", at.key, partition))
	}
	j.partitions[at] = record.Partition

	if s.id != "" {
		j.duplicates++
		if got.ID != s.id {
			note(&j.wrongID, fmt.Sprintf("%s came before with id %s", got.MessageID, s.id))
		}
		return
	}
	if owner, taken := j.owners[got.ID]; taken {
		note(&j.wrongID, fmt.Sprintf("%s has the id of %s", got.MessageID, owner.event().data.ID))
	}
	s.id, j.owners[got.ID] = got.ID, s
	j.arrivals[at] = append(j.arrivals[at], arrival{s, s.request.attempts[number], record.Offset})
}

func (j *judgement) intact(record kafka.Message, got schemas.Event, want event) error {
	found := event{
		field: got.Field, kind: got.Kind, wabaID: got.WABAID, phoneNumberID: got.PhoneNumberID,
		businessPhone: got.BusinessPhone, user: got.User.WAID, occurredAt: got.OccurredAt.Unix(),
	}
	data := json.NewDecoder(bytes.NewReader(got.Data))
	data.DisallowUnknownFields()
	if err := data.Decode(&found.data); err != nil {
		return fmt.Errorf("data: %w", err)
	}
	hasID := func(h kafka.Header) bool { return h.Key == "ce_id" && string(h.Value) == got.ID }
	switch {
	case found != want || got.Type != cmp.Or(want.data.Type, want.data.Status):
		return fmt.Errorf("got %s, want %+v", record.Value, want)
	case record.Topic != j.prefix+"."+want.field || string(record.Key) != want.key():
		return fmt.Errorf("wrong topic or key %q for %+v", record.Key, want)
	case got.ID == "" || !slices.ContainsFunc(record.Headers, hasID):
		return errors.New("the id is missing or differs from the ce_id header")
	}
	return nil
}
