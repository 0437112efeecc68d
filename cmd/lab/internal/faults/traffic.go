package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

const (
	senders       = 48
	answerTimeout = 20 * time.Second
	// noAnswer is the status of an attempt whose connection failed or timed out.
	noAnswer = 0
)

// request is one body and every attempt to deliver it. Only the last attempt can have been acknowledged.
type request struct {
	events   []event
	attempts []attempt
}

type attempt struct {
	replica        int
	sent, answered time.Time
	status         int
}

func (r *request) acknowledgement() (attempt, bool) {
	last := r.attempts[len(r.attempts)-1]
	return last, last.status == http.StatusOK
}

// traffic plays Meta: each sender posts a new body until it gets a 200, to either replica, and then the next.
type traffic struct {
	urls         []string
	batch, rate  int
	start        time.Time
	acknowledged atomic.Int64
	finishing    atomic.Bool
	cancel       context.CancelFunc
	senders      sync.WaitGroup
	sent         [senders][]*request
}

func startTraffic(ctx context.Context, urls []string, options Options) *traffic {
	t := &traffic{urls: urls, batch: options.Batch, rate: options.Rate, start: time.Now()}
	ctx, t.cancel = context.WithCancel(ctx)
	for sender := range senders {
		t.senders.Go(func() { t.send(ctx, sender, rand.New(rand.NewPCG(options.Seed, uint64(100+sender)))) })
	}
	return t
}

// finish lets the requests under way be acknowledged, and returns all that were made.
func (t *traffic) finish() []*request {
	t.finishing.Store(true)
	defer time.AfterFunc(time.Minute, t.cancel).Stop()
	t.senders.Wait()
	return slices.Concat(t.sent[:]...)
}

func (t *traffic) abandon() {
	t.cancel()
	t.senders.Wait()
}

func (t *traffic) send(ctx context.Context, sender int, random *rand.Rand) {
	for n := 0; ctx.Err() == nil && !t.finishing.Load(); n++ {
		body, events := newWebhook(fmt.Sprintf("wamid.%d.%d", sender, n), t.batch, random)
		t.sent[sender] = append(t.sent[sender], &request{events, t.deliver(ctx, body, len(events))})
		// Half the requests follow a 200 at once, which is when order is hardest to keep.
		if random.IntN(2) == 0 {
			_ = rig.Pause(ctx, time.Duration(random.IntN(800))*time.Millisecond)
		}
		t.keepPace(ctx, random)
	}
}

// keepPace waits while the run is ahead of its rate. What a fault held back is made up afterwards.
func (t *traffic) keepPace(ctx context.Context, random *rand.Rand) {
	for t.rate > 0 && float64(t.acknowledged.Load()) > float64(t.rate)*time.Since(t.start).Seconds() {
		if rig.Pause(ctx, time.Duration(random.IntN(400))*time.Millisecond) != nil || t.finishing.Load() {
			return
		}
	}
}

func (t *traffic) deliver(ctx context.Context, body []byte, events int) []attempt {
	var attempts []attempt
	for backoff := 50 * time.Millisecond; ; backoff = min(2*backoff, time.Second) {
		a := post(ctx, t.urls, rand.IntN(len(t.urls)), body, len(attempts))
		attempts = append(attempts, a)
		if a.status == http.StatusOK {
			t.acknowledged.Add(int64(events))
			return attempts
		}
		if rig.Pause(ctx, backoff) != nil {
			return attempts
		}
	}
}

// post names the attempt in the route's endpoint, which the bridge copies into each event but not into its id.
// So every record says which attempt wrote it.
func post(ctx context.Context, urls []string, replica int, body []byte, number int) attempt {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	a := attempt{replica: replica, sent: time.Now(), status: noAnswer}
	if answer, err := rig.PostMeta(ctx, urls[replica]+strconv.Itoa(number), body); err == nil {
		a.status = answer.Status
	}
	a.answered = time.Now()
	return a
}
