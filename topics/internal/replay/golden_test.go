package replay

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Records like those in testdata lie on users' clusters. A new format adds files, and never changes these.
func TestGoldenDeliveriesOpenAndAreStillWrittenSo(t *testing.T) {
	t.Parallel()
	newYear := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for file, c := range map[string]struct {
		delivery schemas.Delivery
		fault    *schemas.Fault
	}{
		"dead_letter_v1.json": {
			schemas.Delivery{
				ID: "0123456789abcdef0123456789abcdef", Provider: schemas.ProviderMeta, Endpoint: "shop-1",
				ReceivedAt: newYear.Add(412 * time.Millisecond), Traceparent: "00-11111111111111111111111111111111-2222222222222222-01",
				Body: []byte("{\"object\":\"whatsapp_business_account\",\r\n\"entry\":["),
			},
			&schemas.Fault{Reason: schemas.ReasonInvalidJSON, Detail: "the body ends early"},
		},
		"raw_v1.json": {delivery: schemas.Delivery{
			ID: "fedcba9876543210fedcba9876543210", Provider: schemas.ProviderEnableX, ReceivedAt: newYear, Body: []byte("{ \"messages\": [] }\n"),
		}},
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			s := newShelf(t, 1)
			golden := s.goldenRecords(file)
			wantSame(s, "the records written today", kafka.DeliveryRecords(shelved, c.delivery, c.fault, 32), golden)

			s.put(golden...)
			var opened []StoredDelivery
			s.must(s.open(Range{}).Deliveries(t.Context(), func(_ context.Context, d StoredDelivery) error {
				opened = append(opened, d)
				return nil
			}, commitNothing))
			want := StoredDelivery{Delivery: c.delivery, Position: shelved + "/0/0"}
			if c.fault != nil {
				want.Fault = *c.fault
			}
			wantSame(s, "the deliveries opened", opened, []StoredDelivery{want})
		})
	}
}

func (s *shelf) goldenRecords(file string) (records []*kgo.Record) {
	s.t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", file))
	s.must(err)
	var stored []struct {
		Key, Value string
		Headers    [][2]string
	}
	s.must(json.Unmarshal(text, &stored))
	for _, r := range stored {
		record := &kgo.Record{Topic: shelved, Key: []byte(r.Key), Value: []byte(r.Value)}
		for _, header := range r.Headers {
			record.Headers = append(record.Headers, kafka.TextHeader(header[0], header[1]))
		}
		records = append(records, record)
	}
	return records
}
