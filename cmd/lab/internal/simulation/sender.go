package simulation

import (
	"math/rand/v2"
	"net/http"
	"time"
)

// retryPause is how long a sender waits after any answer but 200.
const retryPause = time.Second

// request is one body, and what became of sending it.
type request struct {
	events []event
	// sent is when it was first tried, and acknowledged when it got its 200, or 0.
	sent, acknowledged time.Duration
	// attempts counts those that reached a bridge.
	attempts int
}

type event struct {
	tag tag
	stream
}

// errand is a body that a fault needs in order to bite.
type errand int

const (
	routine errand = iota
	// withInvalidRecord has one event that the brokers refuse, among others.
	withInvalidRecord
	// large is a body of some 600 KB, and overRequestCap one whose events together pass the brokers' cap.
	large
	overRequestCap
)

// sender is a provider: it sends a body until it gets a 200, and only then the next. No two senders share a stream.
type sender struct {
	id      int
	streams []stream
	// meanPause is the time between a 200 and the next body.
	meanPause time.Duration
	random    *rand.Rand
	errands   chan errand

	requests []*request
	serial   int
	// unacknowledged is the body of the last request, until it gets its 200.
	unacknowledged []byte
}

// senders has each sender once in all, and again under the errands that it runs.
type senders struct {
	all []*sender
	// mayBeRefused leaves out some senders of each topic: a record is refused only while its topic takes others.
	mayBeRefused []*sender
	ofHistory    []*sender
	ofManyKeys   *sender
}

func newSenders(seed uint64) senders {
	var s senders
	add := func(meanPause time.Duration, streams ...stream) *sender {
		id := len(s.all) + 1
		s.all = append(s.all, &sender{
			id: id, streams: streams, meanPause: meanPause, random: newRandom(seed, uint64(id)), errands: make(chan errand, 64),
		})
		return s.all[id-1]
	}
	add(400*time.Millisecond, newStream(messages, 0))
	for number := range 4 {
		add(2*time.Second, newStream(messages, 1+number))
		s.ofHistory = append(s.ofHistory, add(5*time.Second, newStream(history, number)))
	}
	add(2*time.Second, newStream(echoes, 0))
	add(2*time.Second, newStream(accountUpdate, 0))
	var many []stream
	for number := range 6 {
		many = append(many, newStream(messages, 10+number))
	}
	s.ofManyKeys = add(3*time.Second, many...)
	s.mayBeRefused = []*sender{
		add(time.Second, newStream(messages, 20)),
		add(time.Second, newStream(messages, 21), newStream(echoes, 21), newStream(accountUpdate, 21)),
	}
	return s
}

// post gives the status of the answer, or 0 if none came, and whether a bridge got the request.
type post func(body []byte) (status int, reached bool)

// sendUntil leaves a request that has no 200 by then for the next call.
func (s *sender) sendUntil(end time.Duration, clock clock, post post) {
	for {
		pause := retryPause
		if s.unacknowledged == nil {
			pause = between(s.random, 0, 2*s.meanPause)
		}
		if clock.now()+pause >= end {
			return
		}
		time.Sleep(pause)
		if s.unacknowledged == nil {
			s.compose(clock.now())
		}
		s.attempt(clock, post)
	}
}

// dropErrands keeps a fault from striking after the time for faults.
func (s *sender) dropErrands() {
	for len(s.errands) > 0 {
		<-s.errands
	}
}

// finishBy sends the request that has no 200 yet, if there is one.
func (s *sender) finishBy(end time.Duration, clock clock, post post) {
	for s.unacknowledged != nil && clock.now() < end {
		time.Sleep(retryPause)
		s.attempt(clock, post)
	}
}

func (s *sender) attempt(clock clock, post post) {
	r := s.requests[len(s.requests)-1]
	status, reached := post(s.unacknowledged)
	if reached {
		r.attempts++
	}
	if status == http.StatusOK {
		r.acknowledged, s.unacknowledged = clock.now(), nil
	}
}

func (s *sender) compose(now time.Duration) {
	task := routine
	select {
	case task = <-s.errands:
	default:
	}
	r := &request{sent: now}
	var changes []change
	first := s.random.IntN(len(s.streams))
	for i := range s.streams {
		if i > 0 && task != overRequestCap && s.random.IntN(2) == 0 {
			continue
		}
		c := s.newChange(s.streams[(first+i)%len(s.streams)], task, task == withInvalidRecord && i == 0)
		for _, t := range c.tags {
			r.events = append(r.events, event{t, c.stream})
		}
		changes = append(changes, c)
	}
	s.requests, s.unacknowledged = append(s.requests, r), metaBody(changes)
}

func (s *sender) newChange(of stream, task errand, hasInvalid bool) change {
	c, count := change{stream: of, textBytes: 20}, 1+s.random.IntN(3)
	switch task {
	case large:
		c.textBytes, count = 50_000, 12
	case overRequestCap:
		c.textBytes, count = 50_000, 4
	}
	invalidAt := s.random.IntN(count)
	for i := range count {
		s.serial++
		c.tags = append(c.tags, newTag(s.id, s.serial, hasInvalid && i == invalidAt))
	}
	return c
}
