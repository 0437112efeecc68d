// Package search finds stored events and deliveries by an ID or a phone number, and holds the filters that commands share.
package search

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/topics"
)

// DefaultSince is where a search starts unless somebody says: a week before its end, which is now if until is zero.
func DefaultSince(until, now time.Time) time.Time {
	return cmp.Or(until, now).Add(-7 * 24 * time.Hour).Truncate(time.Second)
}

var deliveryIDPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)

// Query says what to look for.
type Query struct {
	Term   Term
	Filter Filter
	// Progress, if set, hears how many records have been read. The total grows when the search goes on to the deliveries.
	Progress func(done, total int64)
	// Warn, if set, hears of records that could not be searched. It and Progress are called one at a time.
	Warn func(string)
}

// Match is an event or a delivery.
type Match struct {
	// Time is when it occurred, else when it was received.
	Time time.Time
	// Position is "<topic>/<partition>/<offset>".
	Position string
	// Event is a record's value, for [line.Summarize]. It is nil for a delivery.
	Event []byte
	// Delivery has its parts joined. It is nil for an event.
	Delivery *Delivery
}

// Line words the match for a terminal.
func (m Match) Line() string {
	if m.Delivery != nil {
		return m.Delivery.Line(m.Time)
	}
	if summary, err := line.Summarize(m.Event); err == nil {
		return summary.Line(m.Time)
	}
	return line.Event(m.Event)
}

// JSON gives an event as it is stored, and a delivery as [Delivery.JSON] does.
func (m Match) JSON() ([]byte, error) {
	if m.Delivery != nil {
		return m.Delivery.JSON()
	}
	return m.Event, nil
}

// Run searches every topic of events and the dead letters, and for a delivery ID the raw archive too.
// Once all is read, it calls each for every match, oldest first and redeliveries once. An error from each ends it.
// Its memory is bounded: many matches are sorted in a temporary file.
func Run(ctx context.Context, cluster topics.Cluster, layout topics.Layout, q Query, each func(Match) error) error {
	s := &searching{Query: q, cluster: cluster, layout: layout, found: newTimeline(sortBudget)}
	defer s.found.close()
	if err := s.readEvents(ctx); err != nil {
		return err
	}
	if err := s.readDeliveries(ctx, topics.DeadLetter); err != nil {
		return err
	}
	// Event IDs and delivery IDs look alike, and the archive is as large as all the rest.
	if deliveryIDPattern.MatchString(q.Term.text) && !s.isEventID.Load() {
		if err := s.readDeliveries(ctx, topics.Raw); err != nil {
			return err
		}
	}
	return s.found.drain(ctx, each)
}

// searching is one call of Run.
type searching struct {
	Query
	cluster   topics.Cluster
	layout    topics.Layout
	found     *timeline
	isEventID atomic.Bool

	reporting sync.Mutex
	// read counts the records of every reader so far.
	read int64
}

func (s *searching) open(ctx context.Context, needed, optional []string) (*topics.Reader, error) {
	earlier := s.read
	return topics.OpenReader(ctx, s.cluster, topics.Range{
		Topics: needed, Optional: optional, Since: s.Filter.Since, Until: s.Filter.Until, Warn: s.warn,
		Progress: func(done, total int64) {
			s.reporting.Lock()
			defer s.reporting.Unlock()
			if s.read = earlier + done; s.Progress != nil {
				s.Progress(s.read, earlier+total)
			}
		},
	})
}

func (s *searching) warn(text string) {
	s.reporting.Lock()
	defer s.reporting.Unlock()
	if s.Warn != nil {
		s.Warn(text)
	}
}

// eventTopics gives those that the bridge writes, and those that it may have written before WABRIDGE_TOPIC_FIELDS left them out.
func eventTopics(layout topics.Layout) (own, former []string) {
	fields := layout.EventFields()
	layout.Fields = nil
	for _, field := range fields {
		own = append(own, layout.Topic(field))
	}
	for _, field := range layout.EventFields() {
		if !slices.Contains(fields, field) {
			former = append(former, layout.Topic(field))
		}
	}
	return own, former
}

func (s *searching) readEvents(ctx context.Context) error {
	own, former := eventTopics(s.layout)
	reader, err := s.open(ctx, own, former)
	if err != nil {
		return err
	}
	defer reader.Close()
	// An operator who makes the topics may leave out those of unused fields.
	if len(reader.Absent()) == len(own) {
		return fmt.Errorf("there is no topic %s: check WABRIDGE_TOPIC_PREFIX, and that the bridge has written there", s.layout.Topic("*"))
	}
	var strangers atomic.Int64
	err = reader.Sift(ctx, s.Term.InEvent, func(r topics.Record) error {
		head, err := headOf(r.Value)
		if err != nil {
			strangers.Add(1)
			return nil //nolint:nilerr // it is counted, and must not stop the rest
		}
		if head.ID == s.Term.text {
			s.isEventID.Store(true)
		}
		if !s.Filter.keeps(head, r.Value) {
			return nil
		}
		head.ID = cmp.Or(head.ID, r.Position)
		return s.found.addEvent(head, rankOf(head, s.Term), r.Position, r.Value)
	})
	if n := strangers.Load(); n > 0 {
		s.warn(fmt.Sprintf("records that hold the term but no event were left out: %d", n))
	}
	return err
}

func (s *searching) readDeliveries(ctx context.Context, source string) error {
	needed, optional := []string{s.layout.Topic(source)}, []string(nil)
	if source == topics.Raw && !s.layout.ArchiveRaw {
		needed, optional = nil, needed
	}
	reader, err := s.open(ctx, needed, optional)
	if err != nil {
		return err
	}
	defer reader.Close()
	return reader.Deliveries(ctx, func(_ context.Context, stored topics.StoredDelivery) error {
		isNamed := stored.ID == s.Term.text
		if !isNamed && source == topics.Raw {
			return nil
		}
		if stored.Err != nil {
			s.warn(fmt.Sprintf("the body of delivery %.64s at %s was not searched: %v", stored.ID, stored.Position, stored.Err))
		}
		if d := deliveryOf(stored); (isNamed || s.Term.InBody(d.Body)) && s.Filter.KeepsDelivery(d) {
			return s.found.addDelivery(d, stored.ReceivedAt, stored.Position)
		}
		return nil
	}, func(context.Context) error { return nil })
}
