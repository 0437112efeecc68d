package registry

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
)

const (
	// retryAtLeastEvery bounds the pause between tries, which doubles from a second.
	retryAtLeastEvery = 30 * time.Second
	// confirmEvery notices a registry that has lost its schemas, or given them other IDs.
	confirmEvery = 10 * time.Minute
)

// IDs are the registry's IDs for the topics' schemas, as far as they are known.
type IDs struct {
	client Client
	log    *zap.Logger
	// byTopic has 0 for an ID that is not known. The map itself never changes.
	byTopic map[string]*atomic.Int64
	tried   chan struct{}
}

// NewIDs knows none until [IDs.Keep] runs. metrics may be nil.
func NewIDs(client Client, log *zap.Logger, metrics prometheus.Registerer) *IDs {
	ids := &IDs{client: client, log: log, byTopic: map[string]*atomic.Int64{}, tried: make(chan struct{})}
	for _, field := range client.Layout.EventFields() {
		ids.byTopic[client.Layout.Topic(field)] = new(atomic.Int64)
	}
	promauto.With(metrics).NewGaugeFunc(prometheus.GaugeOpts{
		Name: "wabridge_schema_unregistered_topics", Help: "Topics whose events carry no schema ID, since the registry has not given one.",
	}, func() float64 { return float64(len(ids.lacking())) })
	return ids
}

// Of is a topics.ProducerConfig's SchemaID.
func (ids *IDs) Of(topic string) (id int, isKnown bool) {
	if slot := ids.byTopic[topic]; slot != nil {
		id = int(slot.Load())
	}
	return id, id != 0
}

// Await waits for the first try of [IDs.Keep].
func (ids *IDs) Await(ctx context.Context) {
	select {
	case <-ids.tried:
	case <-ctx.Done():
		ids.log.Warn("the registry is slow, so the first events may be written with no schema ID")
	}
}

// Keep registers the schemas, and tries again until ctx ends. An ID once known outlasts any failure.
func (ids *IDs) Keep(ctx context.Context) {
	endFirstTry := sync.OnceFunc(func() { close(ids.tried) })
	pause, logged := time.Second, ""
	for ctx.Err() == nil {
		due := ids.lacking()
		if len(due) == 0 {
			due = ids.client.Layout.EventFields()
		}
		err := ids.register(ctx, due)
		wait := confirmEvery
		switch lacking := len(ids.lacking()); {
		case ctx.Err() != nil:
		case lacking > 0:
			wait, pause = pause, min(2*pause, retryAtLeastEvery)
			if cause := err.Error(); cause != logged {
				logged = cause
				ids.log.Warn("events are written without a schema ID until the registry gives one", zap.Int("topics", lacking), zap.Error(err))
			}
		case logged != "":
			logged = ""
			ids.log.Info("every topic's schema is registered")
		}
		endFirstTry()
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

// lacking lists the fields whose topics have no ID.
func (ids *IDs) lacking() (fields []string) {
	for _, field := range ids.client.Layout.EventFields() {
		if _, isKnown := ids.Of(ids.client.Layout.Topic(field)); !isKnown {
			fields = append(fields, field)
		}
	}
	return fields
}

// register asks for all at once, so that one subject's trouble delays no other. It gives the first failure.
func (ids *IDs) register(ctx context.Context, fields []string) error {
	account, failures := ids.client.Account(), make([]error, len(fields))
	var asking sync.WaitGroup
	for i, field := range fields {
		asking.Go(func() {
			id, err := ids.client.register(ctx, account, field)
			if failures[i] = err; err == nil {
				ids.byTopic[ids.client.Layout.Topic(field)].Store(int64(id))
			}
		})
	}
	asking.Wait()
	return cmp.Or(failures...)
}
