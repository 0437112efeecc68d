package inspector

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/wabridge/wabridge/topics"
)

const (
	// mostRows is what the page keeps. So a row that is skipped would have been pushed off it at once.
	mostRows = 200
	// siftedDepth is how far back a field is looked for in each partition of a topic that it shares.
	siftedDepth = 5000

	batchInterval = 250 * time.Millisecond
	// rowPause lengthens the wait after a batch, so that under a flood a browser draws its list once a second.
	rowPause = time.Second / mostRows
	// keepAlive is shorter than proxies let an answer be idle.
	keepAlive = 15 * time.Second
)

// live streams "stored" with the newest rows, then "rows" as they arrive, and last "failure" if Kafka fails.
func (in *inspector) live(w http.ResponseWriter, r *http.Request) error {
	// The raw archive would show everything twice.
	fields := slices.DeleteFunc(slices.Clone(in.Fields), func(field string) bool { return field == topics.Raw })
	if field := r.URL.Query().Get("field"); slices.Contains(in.Fields, field) {
		fields = []string{field}
	} else if field != "" {
		return badRequestf("there is no field %.60q", field)
	}
	stream, ok := openStream(w, r)
	if !ok {
		return nil
	}
	if err := in.streamRows(r.Context(), stream, in.Select(fields)); r.Context().Err() == nil {
		send(stream, "failure", problemOf(err))
	}
	return nil
}

func (in *inspector) streamRows(ctx context.Context, stream eventStream, from Selection) error {
	reader, err := in.openNewest(ctx, from)
	if err != nil {
		return err
	}
	defer reader.Close()
	feed := &feed{layout: in.Layout, has: from.Has}
	if err := reader.Records(ctx, feed.add, feed.commit); err != nil {
		return err
	}
	send(stream, "stored", storedRows{Rows: feed.take().Rows, HasTopics: len(reader.Absent()) < len(from.Topics)})

	// Kafka is read apart from the writing, so that a slow browser skips rows and does not fall behind.
	following, stop := context.WithCancel(ctx)
	defer stop()
	ended := make(chan error, 1)
	feed.markHeard()
	go func() { ended <- reader.Follow(following, feed.add, feed.commit) }()
	ticks := time.NewTicker(batchInterval)
	defer ticks.Stop()
	for sentAt := time.Now(); feed.silence() < in.longestSilence(); {
		select {
		case err := <-ended:
			return err
		case <-ticks.C:
		}
		batch := feed.take()
		if len(batch.Rows) > 0 || time.Since(sentAt) > keepAlive {
			send(stream, "rows", batch)
			sentAt = time.Now()
		}
		ticks.Reset(max(batchInterval, time.Duration(len(batch.Rows))*rowPause))
	}
	stop()
	<-ended //nolint:errcheck // it only says that it was stopped
	return errors.New("kafka has stopped answering")
}

type storedRows struct {
	Rows      []row `json:"rows"`
	HasTopics bool  `json:"has_topics"`
}

// longestSilence tells of an outage sooner than a reader, which reports every two seconds while all is well, but retries for thirty.
func (in *inspector) longestSilence() time.Duration { return max(8*time.Second, 3*in.Cluster.Timeout) }

// openNewest opens a reader on the last records of each partition.
func (in *inspector) openNewest(ctx context.Context, from Selection) (*topics.Reader, error) {
	wanted := topics.Range{Topics: from.Topics, Optional: from.Optional}
	spans, _, err := in.stored(ctx, wanted)
	if err != nil {
		return nil, err
	}
	for _, span := range spans {
		depth := int64(mostRows)
		if span.Topic == from.Sifted {
			depth = siftedDepth
		}
		span.From = max(span.From, span.To-depth)
		wanted.Spans = append(wanted.Spans, span)
	}
	return topics.OpenReader(ctx, in.Cluster, wanted)
}

// stored gives the offsets of each partition that is not empty, and the topics that do not exist.
func (in *inspector) stored(ctx context.Context, wanted topics.Range) (spans []topics.Span, absent []string, err error) {
	reader, err := topics.OpenReader(ctx, in.Cluster, wanted)
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	return reader.Rest(), reader.Absent(), nil
}
