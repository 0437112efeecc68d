package produce

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/health"
)

func TestAnEventThatDoesNotFitIsADeadLetterWhateverTheFilter(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	batches := batchOf("flows a", "flows "+strings.Repeat("x", 2<<20), "flows b")
	publish := func() error {
		return p.Publish(t.Context(), batches, func(topic string, _ []byte) bool { return topic == "p.flows" })
	}
	refusal := p.failWrites("p.dead_letter", kerr.TopicAuthorizationFailed)
	wantRefused(t, publish(), "p.dead_letter")
	refusal.Remove()
	if err := publish(); err != nil {
		t.Fatal(err)
	}
	wantFault(t, batches[0], schemas.ReasonTooLarge, 1)
	p.want("p.flows", "a", "b")
	p.want("p.dead_letter", "the body")
}

// hideALowLimit gives the topics a size limit that the producer may not read.
func hideALowLimit(t *testing.T, topics ...string) func(*kfake.Cluster) {
	t.Helper()
	return func(broker *kfake.Cluster) {
		for _, topic := range topics {
			withTopic(t, topic, 1, map[string]string{"max.message.bytes": "200000"})(broker)
		}
		broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.DescribeConfigs}, Err: kerr.TopicAuthorizationFailed, Count: -1})
	}
}

func TestALimitThatCannotBeReadCostsNeitherOrderNorCopies(t *testing.T) {
	t.Parallel()
	p := startProducing(t, hideALowLimit(t, "p.flows"))
	var events, want []string
	for i := range 15_000 {
		value := fmt.Sprintf("%0400d", i)
		events, want = append(events, "flows "+value), append(want, value)
	}
	p.mustPublish(events...)
	if got := p.values("p.flows"); !slices.Equal(got, want) {
		t.Errorf("%d of %d events arrived, or not in their order", len(got), len(want))
	}
}

func TestALimitThatCannotBeReadLeavesOutOnlyWhatIsOverIt(t *testing.T) {
	t.Parallel()
	p := startProducing(t, hideALowLimit(t, "p.flows", "p.dead_letter"))
	fits, body := strings.Repeat("f", 199_000), strings.Repeat("b", 900_000)
	batches := batchOf("flows "+strings.Repeat("x", 201_000), "flows "+fits)
	batches[0].Delivery.Body = []byte(body)
	if err := p.Publish(t.Context(), batches, nil); err != nil {
		t.Fatal(err)
	}
	wantFault(t, batches[0], schemas.ReasonTooLarge, 1)
	if !slices.Equal(p.values("p.flows"), []string{fits}) || strings.Join(p.values("p.dead_letter"), "") != body {
		t.Error("the event that fits, or the parts of the dead letter, are not there once")
	}
}

func TestRecordSizeCoversWhatTheClientAndTheBrokerCount(t *testing.T) {
	t.Parallel()
	for name, p := range map[string]producing{
		"topic":   startProducing(t, withTopic(t, "p.flows", 1, map[string]string{"max.message.bytes": "20000"})),
		"request": startProducing(t, nil, func(c *Config) { c.MaxRequestBytes = 20_512 }),
	} {
		fitted, tried := 0, 0
		for size := 19_000; size <= 20_000; size += 7 {
			batches := batchOf("flows " + strings.Repeat("x", size))
			batches[0].Delivery.Traceparent = fmt.Sprintf("%055d", 1)
			if err := p.Publish(t.Context(), batches, nil); err != nil {
				t.Fatal(err)
			}
			if tried++; batches[0].Fault == nil {
				fitted++
			} else if !strings.HasSuffix(batches[0].Fault.Detail, "holds 20000") {
				t.Errorf("with a limit of the %s, one was sent and refused: %s", name, batches[0].Fault.Detail)
			}
		}
		if fitted == 0 || fitted == tried {
			t.Errorf("with a limit of the %s, %d of %d events fitted", name, fitted, tried)
		}
	}
}

func TestRecordsThatAreRefusedAloneAreLeftOut(t *testing.T) {
	t.Parallel()
	for _, events := range []string{"bad1 a b", "a bad1 b", "a b bad1", "bad1 bad2 a bad3 b bad4"} {
		p := startProducing(t, nil)
		p.refuseBatchesWith("p.flows", "bad", kerr.InvalidRecord)
		batches := batchOf(strings.Split("flows "+strings.ReplaceAll(events, " ", ",flows "), ",")...)
		p.mustPublish("flows warm")
		if err := p.Publish(t.Context(), batches, nil); err != nil {
			t.Fatal(err)
		}
		wantFault(t, batches[0], schemas.ReasonRefused, strings.Count(events, "bad"))
		p.want("p.flows", "warm", "a", "b")
		p.want("p.dead_letter", "the body")
	}
}

func TestARecordThatIsRefusedByItselfWaitsForAnotherToBeTaken(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.refuseBatchesWith("p.flows", "bad", kerr.InvalidRecord)
	batches, result := batchOf("flows bad"), make(chan error, 1)
	go func() { result <- p.Publish(t.Context(), batches, nil) }()
	p.awaitSuspects("p.flows")
	p.want("p.dead_letter")
	p.mustPublish("flows other")
	if err := <-result; err != nil {
		t.Fatal(err)
	}
	wantFault(t, batches[0], schemas.ReasonRefused, 1)
	p.want("p.dead_letter", "the body")
}

func TestAStoredDeliveryWaitsForNoProof(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil, func(c *Config) { c.SkipDeadLetters = true })
	p.refuseBatchesWith("p.flows", "bad", kerr.InvalidRecord)
	batches := batchOf("flows bad")
	if err := p.Publish(t.Context(), batches, nil); err != nil {
		t.Fatal(err)
	}
	wantFault(t, batches[0], schemas.ReasonRefused, 1)
	p.want("p.dead_letter")
}

func TestKnownSuspectsCostOneRoundTripTogether(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.refuseBatchesWith("p.flows", "bad", kerr.InvalidRecord)
	events := []string{"flows bad1", "flows bad2", "flows bad3", "flows bad4"}
	go func() { _ = p.publish(events...) }()
	p.awaitSuspects("p.flows")

	again := p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Observe: true, Count: -1, When: func(r kmsg.Request) bool {
		return bytes.Contains(r.(*kmsg.ProduceRequest).Topics[0].Partitions[0].Records, []byte("/wabridge/relay"))
	}})
	batches := batchOf(append(events, "flows a")...)
	batches[0].Delivery.Provider = schemas.ProviderRelay
	if err := p.Publish(t.Context(), batches, func(topic string, _ []byte) bool { return topic == "p.flows" }); err != nil {
		t.Fatal(err)
	}
	wantFault(t, batches[0], schemas.ReasonRefused, 4)
	if again.Hits() > 2 {
		t.Errorf("%d requests, want one for the first suspect and one for the sound record", again.Hits())
	}
}

func (p producing) awaitSuspects(topic string) {
	p.t.Helper()
	writer := p.router.byTopic[topic]
	p.await("left with suspects", func() bool {
		writer.mu.Lock()
		defer writer.mu.Unlock()
		return len(writer.waiting) > 0
	})
}

func TestATopicThatRefusesEveryRecordLosesNoneToTheDeadLetters(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.mustPublish("messages before")
	fault := p.failWrites("p.messages", kerr.InvalidRecord)
	want := []string{"before"}
	var events []string
	for i := range 2 * maxSuspectsInARow {
		events, want = append(events, fmt.Sprint("messages ", i)), append(want, fmt.Sprint(i))
	}
	batches := batchOf(events...)
	result := make(chan error, 1)
	ctx, cancel := context.WithCancel(t.Context())
	go func() { result <- p.Publish(ctx, batches, nil) }()
	p.awaitSuspects("p.messages")
	cancel()
	if err := <-result; !strings.Contains(err.Error(), "INVALID_RECORD") || !errors.Is(p.Ready(), health.ErrRefusesAll) {
		t.Errorf("Publish gave %v and Ready %v", err, p.Ready())
	}

	fault.Remove()
	if err := errors.Join(p.Publish(t.Context(), batches, nil), p.Ready()); err != nil {
		t.Fatal(err)
	}
	p.want("p.messages", want...)
	p.want("p.dead_letter")
}

func TestADeadLetterThatIsRefusedIsNeverLeftOut(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	p.failWrites("p.dead_letter", kerr.InvalidRecord)
	batches := batchOf("flows a")
	batches[0].Fault = &schemas.Fault{Reason: schemas.ReasonBadItem}
	wantRefused(t, p.Publish(t.Context(), batches, nil), "p.dead_letter")
}
