package bridge_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

// Items of a real size. Each has its index in place of %06[1]d.
const (
	benchWAMID  = `"wamid.HBgLMTU1NTAxMDA5OTkVAgARGBI3QUJDREVGMDEyMzQ1Njc4OUEA%06[1]d"`
	benchStatus = `{"id":` + benchWAMID + `,"status":"delivered","timestamp":"1767225600","recipient_id":"15550%06[1]d",` +
		`"conversation":{"id":"0123456789abcdef0123456789%06[1]d","origin":{"type":"utility"}},` +
		`"pricing":{"billable":true,"pricing_model":"PMP","category":"utility","type":"regular"}}`
	benchMessage = `{"from":"15550%06[1]d","id":` + benchWAMID + `,"timestamp":"1767225600","text":{"body":"Is my order on its way?"},"type":"text"}`
	benchContact = `{"profile":{"name":"User %06[1]d"},"wa_id":"15550%06[1]d"}`
	benchYCloud  = `{"id":"evt_%06[1]d","type":"whatsapp.message.updated","apiVersion":"v2","createTime":"2026-01-01T00:00:09.000Z","whatsappMessage":{"id":"y1",` +
		`"wamid":` + benchWAMID + `,"wabaId":"100","from":"+15550100001","to":"+15550%06[1]d","status":"delivered","deliverTime":"2026-01-01T00:00:02.000Z",` +
		`"conversation":{"id":"0123456789abcdef","originType":"utility"},"pricingCategory":"utility","totalPrice":0.01,"currency":"USD"}}`
)

func benchStatuses(n int) schemas.Delivery {
	return splittest.Delivery(schemas.ProviderMeta, splittest.Traffic("messages", `"statuses":[`+splittest.Numbered(n, benchStatus)+`]`))
}

func benchMessages(n int) schemas.Delivery {
	return splittest.Delivery(schemas.ProviderMeta,
		splittest.Traffic("messages", `"contacts":[`+splittest.Numbered(n, benchContact)+`],"messages":[`+splittest.Numbered(n, benchMessage)+`]`))
}

type splitWorkload struct {
	name     string
	events   int
	delivery schemas.Delivery
}

func splitWorkloads(sizes ...int) (workloads []splitWorkload) {
	for _, n := range sizes {
		workloads = append(workloads,
			splitWorkload{fmt.Sprint("statuses/", n), n, benchStatuses(n)},
			splitWorkload{fmt.Sprint("messages and contacts/", n), n, benchMessages(n)})
	}
	return append(workloads,
		splitWorkload{"enablex status", 1, splittest.Delivery(schemas.ProviderEnableX, `{"business_phone":"15550100001","statuses":[`+splittest.Numbered(1, benchStatus)+`]}`)},
		splitWorkload{"ycloud status", 1, splittest.Delivery(schemas.ProviderYCloud, splittest.Numbered(1, benchYCloud))})
}

// The time per event shows growth: it should hardly change from one size to the next.
func BenchmarkSplit(b *testing.B) {
	for _, w := range splitWorkloads(1, 100, 1000, 10_000) {
		b.Run(w.name, func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(int64(len(w.delivery.Body)))
			for b.Loop() {
				if batch := bridge.Split(w.delivery, bridge.Numbers{}); len(batch.Events) != w.events {
					b.Fatalf("got %d events, want %d", len(batch.Events), w.events)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*w.events), "ns/event")
		})
	}
}

func TestSplittingAllocatesAtMostThreeTimesAnEvent(t *testing.T) {
	for _, w := range splitWorkloads(1, 200) {
		// The least of several runs, since under the race detector a sync.Pool drops items at random.
		least, events := math.Inf(1), 0
		for range 20 {
			least = min(least, testing.AllocsPerRun(1, func() { events = len(bridge.Split(w.delivery, bridge.Numbers{}).Events) }))
		}
		if events != w.events || least > float64(3*events) {
			t.Errorf("%s: %v allocations for %d events", w.name, least, events)
		}
	}
}
