package faults

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/readback"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const (
	// shortestTrouble outlasts the bridge's wait for Kafka, so that it has given up on some writes.
	shortestTrouble = 6 * time.Second
	// patience is how long a bridge has to answer enough probes, and then again to get them to Kafka.
	patience      = 40 * time.Second
	watchSampling = 500 * time.Millisecond
)

// A watcher probes the bridges during one trouble, and follows Kafka to see what arrives.
type watcher struct {
	bed  *testbed
	tail *readback.Tail
	seen observation
}

// watch calls cause, and returns once isolation is shown or patience has run out. Only then may the trouble be mended.
// The witness is a node that stays up.
func (t *testbed) watch(ctx context.Context, witness *apachekafka.Node, what trouble, cause func() error) error {
	w := watcher{bed: t, seen: observation{trouble: what, spool: t.spool, inKafka: map[string]bool{}}}
	var topics []string
	for _, field := range fields {
		topics = append(topics, t.topic(field))
	}
	var err error
	if w.tail, err = readback.StartTail(ctx, witness.Address, topics, w.noteArrival); err != nil {
		return err
	}
	if err := cause(); err != nil {
		return err
	}
	before, err := t.elections(ctx, witness)
	if err != nil {
		return err
	}
	found, err := w.probe(ctx)
	if err != nil {
		return err
	}
	after, err := t.elections(ctx, witness)
	// A node that is starved of CPU loses its partitions too, and then no lane was healthy.
	if err == nil && !found.held() && after != before {
		fmt.Fprintln(t.progress, "        leaders moved meanwhile, so that does not count")
		w.seen.trouble.failover = true
		found, err = w.probe(ctx)
	}
	t.isolation.add(found)
	return err
}

func (w *watcher) probe(ctx context.Context) (isolation, error) {
	isTroubled := func(l lane) bool { return w.seen.trouble.covers(l.place) }
	healthy := w.bed.startProber(ctx, slices.DeleteFunc(allLanes(), isTroubled))
	troubled := w.bed.startProber(ctx, slices.DeleteFunc(allLanes(), func(l lane) bool { return !isTroubled(l) }))
	defer healthy.stop()
	defer troubled.stop()
	probers := []*prober{healthy, troubled}

	start := time.Now()
	if err := rig.Pause(ctx, shortestTrouble); err != nil {
		return isolation{}, err
	}
	if _, err := w.await(ctx, probers, func(i isolation) []string { return i.unproven }); err != nil {
		return isolation{}, err
	}
	healthy.stop()
	healthy.senders.Wait()
	found, err := w.await(ctx, probers, func(i isolation) []string { return slices.Concat(i.delayed, i.misreported) })
	if err == nil {
		fmt.Fprintf(w.bed.progress, "        %s for %.0fs: %s\n", w.seen.trouble, time.Since(start).Seconds(), found)
	}
	return found, err
}

// await judges again and again, until nothing is outstanding or patience has run out.
func (w *watcher) await(ctx context.Context, probers []*prober, outstanding func(isolation) []string) (isolation, error) {
	for deadline := time.Now().Add(patience); ; {
		last := time.Now().After(deadline)
		if err := w.observe(ctx, probers); err != nil {
			return isolation{}, err
		}
		if found := w.seen.judge(); last || len(outstanding(found)) == 0 {
			return found, nil
		}
		if err := rig.Pause(ctx, watchSampling); err != nil {
			return isolation{}, err
		}
	}
}

func (w *watcher) observe(ctx context.Context, probers []*prober) error {
	w.seen.probes = map[lane][]*request{}
	for _, p := range probers {
		p.copyTo(w.seen.probes)
	}
	for i, bridge := range w.bed.bridges {
		_, err := bridge.Admin(ctx, "/readyz")
		w.seen.ready[i] = err == nil
	}
	if err := w.bed.bridgeCrashed(); err != nil {
		return err
	}
	return w.tail.CatchUp(ctx)
}

func (w *watcher) noteArrival(record kafka.Message) {
	var e schemas.Event
	if bytes.Contains(record.Value, []byte(probePrefix)) && json.Unmarshal(record.Value, &e) == nil {
		w.seen.inKafka[e.MessageID] = true
	}
}
