package produce

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	requestTimeout = 3 * time.Second
	checkWhenWell  = 2 * time.Second
	checkWhenIll   = 500 * time.Millisecond
)

var (
	errNotReached     = errors.New("kafka has not been reached yet")
	errProducerClosed = errors.New("the producer is closed")
)

// monitor watches the cluster, keeps the topics in being, and starts sessions. Only run changes it.
type monitor struct {
	config  Config
	metrics *metrics
	client  *kgo.Client
	limits  limits
	maker   kafka.Creator
	// wasWhole is set once every topic has been usable.
	wasWhole bool
	reported string

	current atomic.Pointer[producerClient]
	trouble atomic.Pointer[error]
	wake    chan struct{}
	// started is closed with the first session, and stopped after the last.
	started, stopped chan struct{}
	ending           sync.WaitGroup
}

func newMonitor(config Config, metrics *metrics) (*monitor, error) {
	client, err := config.Cluster.NewClient(kgo.RequestTimeoutOverhead(requestTimeout), kgo.RequestRetries(1))
	if err != nil {
		return nil, err
	}
	m := &monitor{
		config: config, metrics: metrics, client: client, maker: kafka.Creator{Layout: config.Layout, Log: config.Log},
		wake: make(chan struct{}, 1), started: make(chan struct{}), stopped: make(chan struct{}),
	}
	m.trouble.Store(&errNotReached)
	return m, nil
}

func (m *monitor) ready() error { return *m.trouble.Load() }

// outage is ready, except that Kafka is not out for refusing some topics.
func (m *monitor) outage() error {
	if err := m.ready(); !kafka.IsTopicError(err) {
		return err
	}
	return nil
}

// producerClient waits for the first look at the cluster.
func (m *monitor) producerClient(ctx context.Context) (*producerClient, error) {
	select {
	case <-m.stopped:
		return nil, errProducerClosed
	default:
	}
	if s := m.current.Load(); s != nil {
		return s, nil
	}
	select {
	case <-m.started:
		return m.current.Load(), nil
	case <-m.stopped:
		return nil, errProducerClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (m *monitor) run(ctx context.Context) {
	for ctx.Err() == nil {
		pause := checkWhenWell
		if err := m.check(ctx); ctx.Err() == nil {
			m.report(err)
			if err != nil && !kafka.IsTopicError(err) {
				pause = checkWhenIll
			}
		}
		select {
		case <-time.After(pause):
		case <-m.wake:
		case <-ctx.Done():
		}
	}
	m.trouble.Store(&errProducerClosed)
	close(m.stopped)
	if s := m.current.Load(); s != nil {
		s.end(ctx)
	}
	m.client.Close()
	m.ending.Wait()
}

func (m *monitor) check(ctx context.Context) error {
	v, err := m.refreshMetadata(ctx)
	if err != nil {
		return m.config.Cluster.Explain(err)
	}
	if m.config.CreateTopics {
		v = m.maker.Complete(ctx, m.client, v)
	} else {
		for _, topic := range v.Missing() {
			v.Unusable[topic] = fmt.Errorf("%w, and WABRIDGE_TOPIC_CREATE is off: run `wabridge topics create`", kafka.ErrTopicMissing)
		}
	}
	current := m.current.Load()
	v.Limits = m.limits.update(ctx, m.client, v, current)
	if current == nil || current.distrusted.Load() || !v.Equal(current.Metadata) {
		if err := m.replace(ctx, v); err != nil {
			return err
		}
	}
	m.metrics.unusable.Set(float64(len(v.Unusable)))
	if len(v.Unusable) > 0 {
		return v.Unusable
	}
	m.wasWhole = true
	return nil
}

// refreshMetadata asks one broker, and if that fails all at once: one that is down or frozen is no outage.
func (m *monitor) refreshMetadata(ctx context.Context) (kafka.Metadata, error) {
	type answer struct {
		known kafka.Metadata
		err   error
	}
	topics := m.config.Layout.Topics()
	ask := func(brokers ...kmsg.Requestor) (last answer) {
		ctx, cancel := context.WithTimeout(ctx, requestTimeout)
		defer cancel()
		answers := make(chan answer, len(brokers))
		for _, broker := range brokers {
			m.ending.Go(func() {
				v, err := kafka.FetchMetadata(ctx, broker, topics)
				answers <- answer{v, err}
			})
		}
		for range brokers {
			if last = <-answers; last.err == nil {
				break
			}
		}
		return last
	}
	a := ask(m.client)
	if a.err != nil {
		var all []kmsg.Requestor
		for _, broker := range append(m.client.DiscoveredBrokers(), m.client.SeedBrokers()...) {
			all = append(all, broker)
		}
		a = ask(all...)
	}
	return a.known, a.err
}

func (m *monitor) replace(ctx context.Context, v kafka.Metadata) error {
	next, err := newProducerClient(m.config, v, m.wake)
	if err != nil {
		return err
	}
	previous := m.current.Swap(next)
	if previous == nil {
		close(m.started)
		return nil
	}
	for _, topic := range previous.oversize.all() {
		m.metrics.errors.WithLabelValues(causeTooLarge).Inc()
		m.config.Log.Warn("Kafka refused a batch for its size; sending smaller ones",
			zap.String("topic", topic), zap.Int("bytes", v.Limit(topic)))
	}
	m.ending.Go(func() { previous.end(ctx) })
	return nil
}

// report sets readiness before it tells of it, and logs changes only.
func (m *monitor) report(err error) {
	refused, isUp := errors.AsType[kafka.TopicErrors](err)
	trouble := err
	// Losing a quiet topic must not take every replica out of service, and the busy topic with them.
	if refused != nil && m.wasWhole && refused[m.config.Layout.Topic(busyField)] == nil {
		trouble = nil
	}
	m.trouble.Store(&trouble)

	isUp = isUp || err == nil
	m.metrics.setUp(isUp)
	state := "well"
	if err != nil {
		m.metrics.failed(err)
		state = causeOf(err)
	}
	if refused != nil {
		state = refused.Error()
	}
	if state != m.reported {
		m.reported = state
		m.log(err, isUp)
	}
}

func (m *monitor) log(err error, isUp bool) {
	switch {
	case err == nil:
		m.config.Log.Info("Kafka is ready")
	case isUp:
		m.config.Log.Error("some topics cannot be written", zap.Error(err))
	default:
		m.config.Log.Error("Kafka is not available", zap.Error(err))
	}
}
