package e2e

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/schemas"
)

// read gives all that the topics hold now, by topic, partition and offset.
func (k *broker) read(t *testing.T, topics ...string) []kafka.Message {
	t.Helper()
	if len(topics) == 0 {
		return nil // to Kafka, no topics means every topic
	}
	ctx, admin := patient(t), k.admin(t)
	var ends kadm.ListedOffsets
	// A new topic has no leader for a moment.
	eventually(t, func() (err error) {
		ends, err = admin.ListEndOffsets(ctx, topics...)
		return errors.Join(err, ends.Error())
	})
	var records []kafka.Message
	for _, end := range ends.Offsets().Sorted() {
		if end.At > 0 {
			partition, err := k.readPartition(ctx, end)
			must(t, err)
			records = append(records, partition...)
		}
	}
	return records
}

func (k *broker) readPartition(ctx context.Context, end kadm.Offset) ([]kafka.Message, error) {
	conn, err := k.dialer.DialLeader(ctx, "tcp", k.addresses[0], end.Topic, int(end.Partition))
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	next, err := conn.Seek(0, kafka.SeekStart)
	var records []kafka.Message
	for err == nil && next < end.At {
		batch := conn.ReadBatch(1, 16<<20)
		for record, err := batch.ReadMessage(); err == nil; record, err = batch.ReadMessage() {
			records, next = append(records, record), record.Offset+1
		}
		err = batch.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("reading partition %d of %s: %w", end.Partition, end.Topic, err)
	}
	return records, nil
}

// topic is the bridge's topic for a field, or for unknown, dead_letter or raw.
func (b *testBridge) topic(field string) string { return b.Settings["TOPIC_PREFIX"] + "." + field }

// records gives all that a field's topic holds now. Without a spool, a 200 means that there is no need to wait.
func (b *testBridge) records(t *testing.T, field string) []kafka.Message {
	t.Helper()
	return b.kafka.read(t, b.topic(field))
}

// allRecords gives all that the bridge's topics hold now.
func (b *testBridge) allRecords(t *testing.T) []kafka.Message {
	t.Helper()
	return b.kafka.read(t, b.kafka.topics(t, b.topic(""))...)
}

// events is records, decoded.
func (b *testBridge) events(t *testing.T, field string) []schemas.Event {
	t.Helper()
	var events []schemas.Event
	for _, record := range b.records(t, field) {
		events = append(events, eventOf(t, record))
	}
	return events
}

// wantMessages wants the messages topic to hold the events of these message IDs, in order, and no others.
func (b *testBridge) wantMessages(t *testing.T, ids ...string) {
	t.Helper()
	wantEqual(t, "messages on the topic", messageIDsOf(b.events(t, "messages")), ids)
}

func (b *testBridge) wantNothingWritten(t *testing.T) {
	t.Helper()
	if records := b.allRecords(t); len(records) > 0 {
		t.Errorf("%d records were written, the first to %s: %.300s", len(records), records[0].Topic, records[0].Value)
	}
}

func eventOf(t *testing.T, record kafka.Message) schemas.Event {
	t.Helper()
	event, err := schemas.Decode(record.Value)
	must(t, err)
	return event
}

func headersOf(record kafka.Message) map[string]string {
	headers := map[string]string{}
	for _, header := range record.Headers {
		headers[header.Key] = string(header.Value)
	}
	return headers
}

func messageIDsOf(events []schemas.Event) (ids []string) {
	for _, event := range events {
		ids = append(ids, event.MessageID)
	}
	return ids
}

// firstArrivalsOf is messageIDsOf for a consumer that skips the ids it has seen, as it must after a retry.
func firstArrivalsOf(events []schemas.Event) (ids []string) {
	seen := map[string]bool{}
	for _, event := range events {
		if !seen[event.ID] {
			seen[event.ID], ids = true, append(ids, event.MessageID)
		}
	}
	return ids
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%.4000s", what, diff)
	}
}
