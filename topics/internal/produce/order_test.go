package produce

import (
	"bytes"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// midRound stops the handing over of a round at its record "second" until resume returns.
type midRound struct {
	resume func()
	failed atomic.Bool
}

func (m *midRound) OnProduceRecordBuffered(record *kgo.Record) {
	if string(record.Value) == "second" {
		m.resume()
	}
}

func (m *midRound) OnProduceRecordUnbuffered(_ *kgo.Record, err error) {
	if err != nil {
		m.failed.Store(true)
	}
}

func isAnAnswerKeptBack() bool {
	stacks := make([]byte, 1<<20)
	for stack := range bytes.SplitSeq(stacks[:runtime.Stack(stacks, true)], []byte("\n\n")) {
		if bytes.Contains(stack, []byte("[sync.Mutex.Lock")) && bytes.Contains(stack, []byte("(*listener).refused")) {
			return true
		}
	}
	return false
}

// It is not parallel, since it looks at every goroutine.
func TestARefusalInMidRoundFailsTheRestOfIt(t *testing.T) {
	p := startProducing(t, nil)
	hook := &midRound{}
	hook.resume = func() { p.await("refused", func() bool { return hook.failed.Load() || isAnAnswerKeptBack() }) }
	writer := p.router.byTopic["p.flows"]
	c, err := writer.newClient(hook)
	if err != nil {
		t.Fatal(err)
	}
	writer.mu.Lock()
	writer.client, writer.lastUsed = c, time.Now()
	writer.mu.Unlock()

	p.mustPublish("flows a")
	p.refuseBatchesWith("p.flows", "first", kerr.PolicyViolation)
	wantRefused(t, p.publish("flows first", "flows second"), "p.flows")
	p.want("p.flows", "a")
}
