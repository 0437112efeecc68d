package produce

import (
	"context"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

const (
	// connectEvery is well within the time after which kgo closes a quiet connection.
	connectEvery = 15 * time.Second
	// loginsToConnect is how many connections a client opens, one after another, before its first write.
	loginsToConnect = 3
)

// connectAhead keeps the writers of the topics that every layout has logged in, since a slow login, thrice over, would outlast a webhook.
// At the start it waits for the essential ones, so that ready means ready: but only for one leader, since another may be frozen.
func (m *monitor) connectAhead(ctx context.Context, essential []string) {
	for _, field := range []string{kafka.Unknown, kafka.DeadLetter} {
		m.writers[m.config.Layout.Topic(field)].connect(ctx)
	}
	var firsts []<-chan struct{}
	for _, name := range essential {
		if first := m.writers[name].connect(ctx); first != nil {
			firsts = append(firsts, first)
		}
	}
	for _, first := range firsts {
		select {
		case <-first:
		case <-m.started:
		}
	}
}

// connect opens the connections to the topic's leaders, if that is due. The channel tells when one of them has been tried.
func (t *topicWriter) connect(ctx context.Context) <-chan struct{} {
	t.mu.Lock()
	defer t.mu.Unlock()
	leaders := t.shape.Load().leaders()
	if len(leaders) == 0 {
		return nil
	}
	c, err := t.currentClient()
	if err != nil || time.Since(c.connectedAt) < connectEvery {
		return nil
	}
	c.connectedAt, t.lastUsed = time.Now(), time.Now()
	isWarm, tried := c.isWarm, make(chan struct{}, len(leaders))
	for _, leader := range leaders {
		t.running.Go(func() {
			ctx, cancel := context.WithTimeout(ctx, loginsToConnect*t.config.Cluster.AskTimeout())
			defer cancel()
			connectTo(ctx, c.Client, leader, isWarm)
			tried <- struct{}{}
		})
	}
	return tried
}

// connectTo leaves it to writes to meet and report any failure.
func connectTo(ctx context.Context, client *kgo.Client, leader int32, isWarm bool) {
	if client.EnsureProduceConnectionIsOpen(ctx, leader) == nil && !isWarm {
		// Before its first write a client asks for metadata and a producer ID, on a connection of their own.
		_, _ = kafka.FetchMetadata(ctx, client.Broker(int(leader)), nil)
	}
}

func (s *shape) leaders() (leaders []int32) {
	for i := range s.partitions {
		if leader := s.described.Partitions[i].Leader; leader >= 0 && !slices.Contains(leaders, leader) {
			leaders = append(leaders, leader)
		}
	}
	return leaders
}
