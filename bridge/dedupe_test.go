package bridge

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/wabridge/wabridge/schemas"
)

func TestDedupeDropsRepeatsAndLeavesTheCallersEventsAlone(t *testing.T) {
	kafka, registry := &modelKafka{}, prometheus.NewRegistry()
	d := Deduplicate(kafka, time.Hour, 100, registry)
	mustPublish(t, d, "flows:a")
	batches := slices.Concat(labelled("flows:a", "flows:b"), labelled("flows:b", "flows:c"))
	before := slices.Clone(batches[0].Events)
	if err := d.Publish(t.Context(), batches); err != nil {
		t.Fatal(err)
	}
	kafka.want(t, "flows", "a", "b", "c")
	if diff := cmp.Diff(before, batches[0].Events); diff != "" {
		t.Errorf("the caller's events changed:\n%s", diff)
	}
	if got := gatheredValue(t, registry, "duplicates_dropped_total"); got != 2 {
		t.Errorf("%v were counted, want 2", got)
	}
}

func TestDedupeRemembersOnlyWhatKafkaHas(t *testing.T) {
	for name, kafka := range map[string]*modelKafka{
		"down": {down: true}, "refused": {refused: []string{"flows"}}, "too large": {oversize: "a"},
	} {
		t.Run(name, func(t *testing.T) {
			d, batches := Deduplicate(kafka, time.Hour, 100, nil), labelled("flows:a")
			if err := d.Publish(t.Context(), batches); err == nil && batches[0].Fault == nil {
				t.Error("the caller got neither an error nor the Fault")
			}
			kafka.down, kafka.refused, kafka.oversize = false, nil, ""
			mustPublish(t, d, "flows:a")
			kafka.want(t, "flows", "a")
		})
	}
}

func TestDedupeDoesNotCountOnACallInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{silent: true}
		d := Deduplicate(kafka, time.Hour, 100, nil)
		go func() { _ = d.Publish(t.Context(), labelled("flows:a")) }()
		synctest.Wait()
		kafka.set(func(k *modelKafka) { k.silent = false })
		mustPublish(t, d, "flows:a")
		kafka.want(t, "flows", "a")
	})
}

func TestDedupePassesDeadLettersAndBacklogs(t *testing.T) {
	kafka := &modelKafka{}
	d, batches := Deduplicate(kafka, time.Hour, 100, nil), labelled("flows:a")
	batches[0].Fault = &schemas.Fault{Reason: schemas.ReasonBadItem}
	for range 2 {
		if err := d.Publish(t.Context(), batches); err != nil {
			t.Fatal(err)
		}
	}
	if err := d.PublishOnly(t.Context(), batches, func(topic string) bool { return topic == "flows" }); err != nil {
		t.Fatal(err)
	}
	kafka.want(t, "dead_letter", "bad_item", "bad_item")
	kafka.want(t, "flows", "a", "a")
	if shares := d.Shares(batches[0]); shares["flows"] != 1 {
		t.Errorf("the shares are %v", shares)
	}
}

func TestDedupeRemembersForOneToTwoWindows(t *testing.T) {
	for _, phase := range []time.Duration{0, 30 * time.Second, 59 * time.Second, 119 * time.Second, time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			kafka := &modelKafka{}
			d := Deduplicate(kafka, time.Minute, 100, nil)
			time.Sleep(phase)
			mustPublish(t, d, "flows:a")
			time.Sleep(time.Minute)
			mustPublish(t, d, "flows:a")
			kafka.want(t, "flows", "a")
			time.Sleep(time.Minute)
			mustPublish(t, d, "flows:a")
			kafka.want(t, "flows", "a", "a")
		})
	}
}

func TestDedupeForgetsTheOldestBeyondMaxIDs(t *testing.T) {
	kafka := &modelKafka{}
	d := Deduplicate(kafka, time.Hour, 10, nil)
	for i := range 11 {
		mustPublish(t, d, fmt.Sprint("flows:", i))
	}
	mustPublish(t, d, "flows:0", "flows:6", "flows:10")
	if again := kafka.labels("flows")[11:]; !slices.Equal(again, []string{"0"}) {
		t.Errorf("%q were written again, want only the oldest", again)
	}
}
