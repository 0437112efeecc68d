package produce

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	checkWhenWell = 2 * time.Second
	checkWhenIll  = 500 * time.Millisecond
	// checkAtMostEvery bounds how often writers can wake the monitor.
	checkAtMostEvery = 100 * time.Millisecond
	describeEvery    = 10 * time.Second
	describeTries    = 5
)

// monitor watches the cluster, keeps the topics in being, and tells health and the writers of them. Only run changes it.
type monitor struct {
	*shared
	writers  map[string]*topicWriter
	client   *kgo.Client
	creator  kafka.Creator
	reporter reporter

	known       kafka.Metadata
	describedAt time.Time
	// started is closed once the writers know their topics, or are closed.
	started chan struct{}
	start   func()
}

func newMonitor(s *shared, writers map[string]*topicWriter) (*monitor, error) {
	client, err := s.config.Cluster.NewClient(kgo.RequestTimeoutOverhead(s.config.Cluster.StepTimeout()), kgo.RequestRetries(1))
	if err != nil {
		return nil, err
	}
	m := &monitor{
		shared: s, writers: writers, client: client, started: make(chan struct{}),
		creator:  kafka.Creator{Cluster: s.config.Cluster, Layout: s.config.Layout, Client: client},
		reporter: reporter{log: s.config.Log, metrics: s.metrics},
	}
	m.start = sync.OnceFunc(func() { close(m.started) })
	return m, nil
}

func (m *monitor) awaitStart(ctx context.Context) error {
	select {
	case <-m.started:
		return nil
	default:
	}
	select {
	case <-m.started:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("kafka did not acknowledge in time: %w: %w", ctx.Err(), m.health.Cluster())
	}
}

func (m *monitor) run(ctx context.Context) {
	for isWoken := false; ctx.Err() == nil; {
		m.check(ctx, isWoken)
		report := m.health.Report(time.Now())
		if ctx.Err() == nil {
			m.reporter.tell(report)
		}
		isWoken = m.pause(ctx, report)
	}
	m.health.Unreachable(errProducerClosed)
	for _, t := range m.writers {
		t.close()
	}
	m.start()
	m.client.Close()
}

func (m *monitor) pause(ctx context.Context, report health.Report) (isWoken bool) {
	next := time.After(checkWhenWell)
	if report.Cluster != nil {
		next = time.After(checkWhenIll)
	}
	var wake <-chan struct{}
	for rested := time.After(checkAtMostEvery); ; {
		select {
		case <-rested:
			wake = m.wake
		case <-wake:
			return true
		case <-next:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

// check describes the configs at once if a writer has seen cause.
func (m *monitor) check(ctx context.Context, isWoken bool) {
	metadata, err := m.fetchMetadata(ctx)
	if err != nil {
		m.health.Unreachable(m.config.Cluster.Explain(err))
		return
	}
	if m.config.CreateTopics {
		var created []string
		if created, metadata = m.creator.CreateSome(ctx, metadata); len(created) > 0 {
			m.config.Log.Info("created topics", zap.Int("count", len(created)), zap.String("first", created[0]))
		}
	} else {
		for _, topic := range metadata.Missing() {
			metadata[topic] = kafka.Topic{Err: fmt.Errorf("%w, and WABRIDGE_TOPIC_CREATE is off: run `wabridge topics create`", kafka.ErrTopicMissing)}
		}
	}
	m.addConfigs(ctx, metadata, isWoken)
	m.known = metadata

	// The writers come first, or a request could be let in and find its topic still unusable.
	rules := m.config.Rules()
	for name, t := range m.writers {
		t.update(metadata[name], rules.Against(metadata[name]))
	}
	if m.config.Cluster.Login.Mechanism != "" {
		m.connectAhead(ctx, rules.Essential)
	}
	m.health.Described(metadata)
	m.start()

	for _, t := range m.writers {
		t.sendCanaries()
	}
	for _, name := range rules.Essential {
		m.probe(ctx, name)
	}
}

// addConfigs keeps those that are known until Kafka tells of others.
func (m *monitor) addConfigs(ctx context.Context, metadata kafka.Metadata, isDue bool) {
	for name, topic := range metadata {
		if known := m.known[name]; topic.Err == nil && topic.Continues(known) {
			topic.Configs = known.Configs
			metadata[name] = topic
		}
		isDue = isDue || !m.config.AllowCompact && topic.Configs.IsCompacted()
	}
	if isDue || time.Since(m.describedAt) >= describeEvery {
		m.describe(ctx, metadata)
	}
	// A topic is not written before its configs are known, since it may be compacted. But a service may never tell.
	undescribed := func() []string {
		return metadata.Where(func(t kafka.Topic) bool { return t.Err == nil && t.Configs == nil })
	}
	for try := range describeTries {
		if len(undescribed()) == 0 {
			return
		}
		select {
		case <-time.After(time.Duration(try) * checkAtMostEvery):
			m.describe(ctx, metadata)
		case <-ctx.Done():
		}
	}
	for _, name := range undescribed() {
		topic := metadata[name]
		topic.Configs = kafka.Configs{}
		metadata[name] = topic
	}
}

func (m *monitor) describe(ctx context.Context, metadata kafka.Metadata) {
	ctx, cancel := context.WithTimeout(ctx, m.config.Cluster.AskTimeout())
	defer cancel()
	m.describedAt = time.Now()
	metadata.DescribeConfigs(ctx, m.client)
}

// fetchMetadata asks one broker, and if that fails all at once: one that is down or frozen is no outage.
func (m *monitor) fetchMetadata(ctx context.Context) (kafka.Metadata, error) {
	if metadata, err := m.askAny(ctx, m.client); err == nil {
		return metadata, nil
	}
	var all []kmsg.Requestor
	for _, broker := range append(m.client.DiscoveredBrokers(), m.client.SeedBrokers()...) {
		all = append(all, broker)
	}
	return m.askAny(ctx, all...)
}

func (m *monitor) askAny(ctx context.Context, brokers ...kmsg.Requestor) (kafka.Metadata, error) {
	type answer struct {
		metadata kafka.Metadata
		err      error
	}
	ctx, cancel := context.WithTimeout(ctx, m.config.Cluster.AskTimeout())
	defer cancel()
	answers := make(chan answer, len(brokers))
	for _, broker := range brokers {
		m.running.Go(func() {
			metadata, err := kafka.FetchMetadata(ctx, broker, m.config.Layout.Topics())
			answers <- answer{metadata, err}
		})
	}
	var last answer
	for range brokers {
		if last = <-answers; last.err == nil {
			break
		}
	}
	return last.metadata, last.err
}
