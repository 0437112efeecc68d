// Package lag measures how far consumer groups are behind.
package lag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// Lag is topics.Lag, which explains its members.
type Lag struct {
	Topic, Group string
	Records      int64
}

// Measure is topics.Lags.
func Measure(ctx context.Context, cluster kafka.Cluster, topics []string) ([]Lag, error) {
	q, err := kafka.NewAdminClient(ctx, cluster)
	if err != nil {
		return nil, err
	}
	defer q.Client.Close()
	// The commits come before the ends, so that none is past its end.
	commits, untold := fetchCommits(ctx, q.Admin)
	if len(commits) == 0 {
		return nil, untold
	}
	stored, err := listStored(ctx, q, topics)
	if err != nil {
		return nil, err
	}
	var lags []Lag
	for group, committed := range commits {
		for _, topic := range topics {
			if records, consumes := stored.after(committed, topic); consumes {
				lags = append(lags, Lag{Topic: topic, Group: group, Records: records})
			}
		}
	}
	slices.SortFunc(lags, func(a, b Lag) int { return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Group, b.Group)) })
	return lags, untold
}

// fetchCommits gives the offsets by group, as far as Kafka tells, and why it tells no more.
func fetchCommits(ctx context.Context, admin *kadm.Client) (commits map[string]kadm.OffsetResponses, untold error) {
	listed, err := admin.ListGroups(ctx)
	if err != nil {
		untold = fmt.Errorf("list the consumer groups: %w", withRemedy(err))
	}
	if len(listed) == 0 {
		return nil, untold
	}
	commits = map[string]kadm.OffsetResponses{}
	var failed []string
	var cause error
	for group, answer := range admin.FetchManyOffsets(ctx, listed.Groups()...) {
		switch {
		case answer.Err == nil:
			commits[group] = answer.Fetched
		case !errors.Is(answer.Err, kerr.GroupIDNotFound): // as for a share group, which has no offsets
			failed, cause = append(failed, group), answer.Err
		}
	}
	if cause != nil {
		slices.Sort(failed)
		untold = errors.Join(untold, fmt.Errorf("read the offsets of %s: %w", kafka.Some(failed), withRemedy(cause)))
	}
	return commits, untold
}

func withRemedy(err error) error {
	if kafka.IsAny(err, kerr.GroupAuthorizationFailed, kerr.ClusterAuthorizationFailed) {
		return fmt.Errorf("%w Allow this user to Describe the groups", err)
	}
	return err
}

// stored is the offsets that each partition has.
type stored struct {
	oldest, ends map[kafka.TopicPartition]int64
}

func listStored(ctx context.Context, q *kafka.AdminClient, topics []string) (s stored, err error) {
	existing, err := q.Existing(ctx, topics...)
	if err != nil {
		return s, err
	}
	topics = slices.Collect(maps.Keys(existing))
	if s.oldest, err = q.Offsets(ctx, q.Admin.ListStartOffsets, topics...); err != nil {
		return s, err
	}
	s.ends, err = q.Offsets(ctx, q.Admin.ListEndOffsets, topics...)
	return s, err
}

// after counts what a group has yet to read in a topic, and reports whether it has committed there at all.
func (s stored) after(committed kadm.OffsetResponses, topic string) (records int64, consumes bool) {
	for p, end := range s.ends {
		if p.Topic != topic {
			continue
		}
		next := s.oldest[p]
		if commit, ok := committed.Lookup(topic, p.Partition); ok && commit.Err == nil && commit.At >= 0 {
			next, consumes = max(next, commit.At), true
		}
		records += max(0, end-next)
	}
	return records, consumes
}
