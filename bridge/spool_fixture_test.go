package bridge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
	"github.com/wabridge/wabridge/schemas"
)

// The tests of the spool and of de-duplication run under synctest. Its clock makes their timing exact and
// their sleeps free, and it fails a test that leaves a goroutine behind. cmd/lab/e2e runs the spool against a broker.

// modelKafka is a TopicPublisher with a topic for each field. Of a record it keeps the label that labelled gave it.
type modelKafka struct {
	mu        sync.Mutex
	roundTrip time.Duration
	// down is known to Ready. silent is not.
	down, silent bool
	refused      []string
	// routes sends a field to a topic of another name.
	routes map[string]string
	// oversize is the label of an event that fits no record.
	oversize string

	records     map[string][]string
	last        []schemas.Batch
	calls       int
	largestCall int
}

var errModelDown = errors.New("the model is down")

type modelRefusalError []string

func (e modelRefusalError) Error() string           { return "refused: " + strings.Join(e, ", ") }
func (e modelRefusalError) RefusedTopics() []string { return e }

func (k *modelKafka) set(change func(*modelKafka)) {
	k.mu.Lock()
	defer k.mu.Unlock()
	change(k)
}

func (k *modelKafka) setDown(down bool)       { k.set(func(k *modelKafka) { k.down = down }) }
func (k *modelKafka) refuse(topics ...string) { k.set(func(k *modelKafka) { k.refused = topics }) }

func (k *modelKafka) Ready() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.down {
		return errModelDown
	}
	if len(k.refused) > 0 {
		return modelRefusalError(k.refused)
	}
	return nil
}

func (k *modelKafka) Publish(ctx context.Context, batches []schemas.Batch) error {
	return k.PublishOnly(ctx, batches, func(string) bool { return true })
}

func (k *modelKafka) PublishOnly(ctx context.Context, batches []schemas.Batch, include func(string) bool) error {
	var wait time.Duration
	k.set(func(k *modelKafka) {
		if wait = k.roundTrip; k.silent {
			wait = 24 * time.Hour
		}
	})
	select {
	case <-time.After(wait):
	case <-ctx.Done():
		return ctx.Err()
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.down {
		return errModelDown
	}
	return k.write(batches, include)
}

func (k *modelKafka) write(batches []schemas.Batch, include func(string) bool) error {
	if k.records == nil {
		k.records = map[string][]string{}
	}
	refused, size := map[string]bool{}, 0
	put := func(topic, label string) {
		if slices.Contains(k.refused, topic) {
			refused[topic] = true
		} else {
			k.records[topic] = append(k.records[topic], label)
		}
	}
	for i := range batches {
		batch, owesDeadLetter := &batches[i], include("dead_letter")
		for _, event := range batch.Events {
			size += len(event.JSON)
			switch label := labelPattern.FindSubmatch(event.JSON)[1]; {
			case !include(k.topicOf(event)):
			case string(label) == k.oversize:
				batch.Fault, owesDeadLetter = &schemas.Fault{Reason: schemas.ReasonTooLarge, Detail: "too large"}, true
				batch.LeftOut = 1
			default:
				put(k.topicOf(event), string(label))
			}
		}
		if batch.Fault != nil && owesDeadLetter {
			put("dead_letter", string(batch.Fault.Reason))
		}
	}
	k.last, k.calls, k.largestCall = batches, k.calls+1, max(k.largestCall, size)
	if len(refused) > 0 {
		return fmt.Errorf("wrapped: %w", modelRefusalError(slices.Sorted(maps.Keys(refused))))
	}
	return nil
}

func (k *modelKafka) topicOf(event schemas.EncodedEvent) string {
	if topic, ok := k.routes[event.Field]; ok {
		return topic
	}
	return event.Field
}

func (k *modelKafka) Shares(batch schemas.Batch) map[string]int {
	shares := map[string]int{}
	for _, event := range batch.Events {
		shares[k.topicOf(event)]++
	}
	if batch.Fault != nil {
		shares["dead_letter"]++
	}
	return shares
}

func (k *modelKafka) labels(topic string) []string {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.records[topic])
}

func (k *modelKafka) want(t *testing.T, topic string, labels ...string) {
	t.Helper()
	if got := k.labels(topic); !slices.Equal(got, labels) {
		t.Errorf("%s holds %.60q, want %.60q", topic, got, labels)
	}
}

var labelPattern = regexp.MustCompile(`"label":"([^"]*)"`)

// labelled gives a request with an event for each "field:label".
func labelled(events ...string) []schemas.Batch {
	var changes []string
	for _, event := range events {
		field, label, _ := strings.Cut(event, ":")
		changes = append(changes, fmt.Sprintf(`{"field":%q,"value":{"label":%q}}`, field, label))
	}
	return requestOf(`{"object":"whatsapp_business_account","entry":[{"id":"1","time":1767225600,"changes":[` + strings.Join(changes, ",") + `]}]}`)
}

func requestOf(body string) []schemas.Batch {
	d := schemas.Delivery{ID: "d", Provider: schemas.ProviderMeta, ReceivedAt: time.Now(), Body: []byte(body)}
	return []schemas.Batch{Split(d, Numbers{})}
}

func mustPublish(t *testing.T, p Publisher, events ...string) {
	t.Helper()
	if err := p.Publish(t.Context(), labelled(events...)); err != nil {
		t.Fatal(err)
	}
}

func gatheredValue(t *testing.T, registry *prometheus.Registry, name string) float64 {
	t.Helper()
	families, err := registry.Gather()
	for _, family := range families {
		if family.GetName() == "wabridge_"+name {
			return family.GetMetric()[0].GetGauge().GetValue() + family.GetMetric()[0].GetCounter().GetValue()
		}
	}
	t.Fatalf("no metric %s: %v", name, err)
	return 0
}

const spoolAfter = 500 * time.Millisecond

type spoolFixture struct {
	*Spool
	dir      string
	disk     *disktest.Disk
	registry *prometheus.Registry
	logs     *observer.ObservedLogs
}

func openTestSpool(t *testing.T, dir string, maxBytes int64, next TopicPublisher) spoolFixture {
	t.Helper()
	core, logs := observer.New(zap.InfoLevel)
	f := spoolFixture{dir: dir, disk: new(disktest.Disk), registry: prometheus.NewRegistry(), logs: logs}
	var err error
	f.Spool, err = OpenSpool(SpoolConfig{Dir: dir, After: spoolAfter, MaxBytes: maxBytes, Log: zap.New(core), Metrics: f.registry, Disk: f.disk}, next)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.mustClose(t) })
	return f
}

func newTestSpool(t *testing.T, next TopicPublisher) spoolFixture {
	t.Helper()
	return openTestSpool(t, t.TempDir(), 1<<30, next)
}

func (f spoolFixture) restart(t *testing.T, next TopicPublisher) spoolFixture {
	t.Helper()
	f.mustClose(t)
	return openTestSpool(t, f.dir, 1<<30, next)
}

func (f spoolFixture) mustClose(t *testing.T) {
	t.Helper()
	if err := f.Close(); err != nil {
		t.Fatal(err)
	}
}

func (f spoolFixture) drainFor(t *testing.T, limit time.Duration) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	return f.Drain(ctx)
}

func (f spoolFixture) mustDrain(t *testing.T) {
	t.Helper()
	if err := f.drainFor(t, 2*time.Minute); err != nil {
		t.Fatal(err)
	}
}

func (f spoolFixture) wantMetric(t *testing.T, name string, want float64) {
	t.Helper()
	if got := gatheredValue(t, f.registry, name); got != want {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

// fill publishes until the spool is full, and gives the labels that were acknowledged.
func (f spoolFixture) fill(t *testing.T, field string) (labels []string) {
	t.Helper()
	for i := range 1000 {
		if err := f.Publish(t.Context(), labelled(fmt.Sprint(field, ":", i))); errors.Is(err, diskqueue.ErrFull) {
			return labels
		} else if err != nil {
			t.Fatal(err)
		}
		labels = append(labels, fmt.Sprint(i))
	}
	t.Fatal("the spool does not fill")
	return nil
}
