package inspector

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/topics"
)

type topicReport struct {
	Topics []topicState `json:"topics"`
	// LagTrouble says why some groups, or all, are missing.
	LagTrouble string `json:"lag_trouble,omitempty"`
}

type topicState struct {
	Name   string `json:"name"`
	Field  string `json:"field"`
	Absent bool   `json:"absent,omitempty"`
	// Records counts offsets, so a delivery in parts counts for each.
	Records int64      `json:"records"`
	Last    time.Time  `json:"last,omitzero"`
	Groups  []groupLag `json:"groups,omitempty"`
}

type groupLag struct {
	Group string `json:"group"`
	Lag   int64  `json:"lag"`
}

func (in *inspector) topics(w http.ResponseWriter, r *http.Request) error {
	names := in.Layout.Topics()
	spans, absent, err := in.stored(r.Context(), topics.Range{Topics: names})
	if err != nil {
		return err
	}
	last, err := in.latest.of(r.Context(), in.Cluster, names, spans)
	if err != nil {
		return err
	}
	var report topicReport
	lags, err := topics.Lags(r.Context(), in.Cluster, names)
	if err != nil {
		report.LagTrouble = line.Escape(err.Error())
	}
	for _, name := range names {
		state := topicState{Name: name, Field: strings.TrimPrefix(name, in.Layout.Topic("")), Absent: slices.Contains(absent, name), Last: last[name]}
		for _, span := range spans {
			if span.Topic == name {
				state.Records += span.To - span.From
			}
		}
		for _, lag := range lags {
			if lag.Topic == name {
				state.Groups = append(state.Groups, groupLag{line.Escape(lag.Group), lag.Records})
			}
		}
		report.Topics = append(report.Topics, state)
	}
	answer(w, http.StatusOK, report)
	return nil
}

// latestTimes remembers the time of each partition's last record, so that only those that have grown are read again.
// Kafka can be asked for that time, but not before 3.0, nor can all that speak its protocol.
type latestTimes struct {
	mu         sync.Mutex
	byPosition map[position]time.Time
}

// of gives the time of each topic's last record.
func (l *latestTimes) of(ctx context.Context, cluster topics.Cluster, names []string, spans []topics.Span) (map[string]time.Time, error) {
	times := map[position]time.Time{}
	var unread []topics.Span
	l.mu.Lock()
	for _, span := range spans {
		last := position{span.Topic, span.Partition, span.To - 1}
		if times[last] = l.byPosition[last]; times[last].IsZero() {
			unread = append(unread, last.through(span.To))
		}
	}
	l.mu.Unlock()
	if len(unread) > 0 {
		err := readRecords(ctx, cluster, topics.Range{Topics: names, Spans: unread}, func(r topics.Record) error {
			at, err := parsePosition(r.Position)
			times[at] = r.Time.UTC()
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	byTopic := map[string]time.Time{}
	for at, stamp := range times {
		if stamp.After(byTopic[at.topic]) {
			byTopic[at.topic] = stamp
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.byPosition = times
	return byTopic, nil
}
