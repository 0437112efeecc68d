package produce

import (
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// midRequest stops a request at its record "second" until resume says so.
type midRequest struct {
	resume func()
	failed atomic.Bool
}

func (m *midRequest) OnProduceRecordBuffered(record *kgo.Record) {
	if string(record.Value) == "second" {
		m.resume()
	}
}

func (m *midRequest) OnProduceRecordUnbuffered(_ *kgo.Record, err error) {
	if err != nil {
		m.failed.Store(true)
	}
}

func TestARefusalInMidRequestFailsTheRestOfIt(t *testing.T) {
	t.Parallel()
	p := startProducing(t, nil)
	hook := new(midRequest)
	s, err := newProducerClient(p.config, p.monitor.current.Load().Metadata, nil, kgo.WithHooks(hook))
	if err != nil {
		t.Fatal(err)
	}
	defer s.client.Close()
	// The refusal of "first" has either been applied, or waits for the lock.
	hook.resume = func() {
		p.await("refused", func() bool {
			if !s.enqueueLock.TryRLock() {
				return true
			}
			s.enqueueLock.RUnlock()
			return hook.failed.Load()
		})
	}
	attempt := func(events ...string) error {
		return p.attempt(t.Context(), s, &plan{router: &p.router}, batchOf(events...))
	}
	if err := attempt("flows a", "flows b"); err != nil {
		t.Fatal(err)
	}
	p.broker.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.PolicyViolation})
	if err := attempt("flows first", "flows second"); !kafka.IsTopicError(err) {
		t.Errorf("the request ended with %v, want the refusal", err)
	}
	p.want("p.flows", "a", "b")
}
