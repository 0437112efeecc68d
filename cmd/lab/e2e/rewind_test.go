package e2e

import (
	"errors"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

func TestRewindMakesAStoppedGroupReadAgain(t *testing.T) {
	t.Parallel()
	for protocol, options := range map[string][]kgo.Opt{"classic": nil, "consumer": {kgo.ServerSideBalancer()}} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			b := newBridge(t, newBroker(t), nil)
			topic, group := b.topic("messages"), b.topic("billing")
			b.kafka.createTopic(t, topic, 1)
			b.kafka.store(t, writtenAgo(topic, 9, "old"), writtenAgo(topic, 2, "recent"), writtenAgo(topic, 1, "last"))
			consume := func() (member *kgo.Client, values []string) {
				member = b.kafka.ownClient(t, append(options, kgo.ConsumerGroup(group), kgo.ConsumeTopics(topic), kgo.DisableAutoCommit())...)
				for len(values) == 0 || values[len(values)-1] != "last" {
					fetches := member.PollFetches(patient(t))
					must(t, fetches.Err())
					fetches.EachRecord(func(r *kgo.Record) { values = append(values, string(r.Value)) })
				}
				must(t, member.CommitUncommittedOffsets(patient(t)))
				return member, values
			}
			wantRefusal := func(complaint string, args ...string) {
				got := b.run(t, append([]string{"rewind", group, "--since", "3h"}, args...)...)
				wantStatus(t, got, 1)
				wantMentions(t, got.stderr, complaint, "nothing was moved")
			}
			wantRefusal("has no offsets")
			member, _ := consume()
			wantRefusal("live members")
			wantRefusal("live members", "--dry-run")
			member.Close()

			table := []string{"TOPIC", "PARTITION", "OLD", "NEW", topic, "0", "3", "1"}
			wantEqual(t, "a dry run", strings.Fields(b.mustRun(t, "rewind", group, "--since", "3h", "--dry-run").stdout), table)
			got := b.mustRun(t, "rewind", group, "--since", "3h")
			wantEqual(t, "the move", strings.Fields(got.stdout), table)
			wantMentions(t, got.stderr, "back by 2 offsets")
			wantMentions(t, b.mustRun(t, "rewind", group, "messages", "--since", "0s", "--dry-run").stderr, "skips 2 offsets")

			_, values := consume()
			wantEqual(t, "read again", values, []string{"recent", "last"})
		})
	}
}

func TestARangeWhoseStartIsDeletedIsNamedAsSuch(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	topic, group := b.topic("messages"), b.topic("billing")
	b.kafka.createTopic(t, topic, 1)
	b.kafka.store(t, writtenAgo(topic, 9, "{}"), writtenAgo(topic, 8, "{}"), writtenAgo(topic, 5, "{}"), writtenAgo(topic, 1, "{}"))
	b.mustRun(t, "rewind", group, "messages", "--since", "90d")
	deleted, err := b.kafka.admin(t).DeleteRecords(patient(t), kadm.OffsetsList{{Topic: topic, At: 2}}.Offsets())
	must(t, errors.Join(err, deleted.Error()))

	got := b.mustRun(t, "rewind", group, "--since", "90d", "--dry-run").stderr
	wantMentions(t, got, "Kafka has deleted 2 offsets", "start of the range may be gone")
	wantNoMention(t, got, "skips")
	wantMentions(t, b.mustRun(t, "replay", "messages", "--since", "90d", "--to", "-").stderr, "start of the range may be gone")
	wantNoMention(t, b.mustRun(t, "replay", "messages", "--since", "3h", "--to", "-").stderr, "may be gone")
}

func TestRewindNamesAShareGroup(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	topic, group := b.topic("messages"), b.topic("workers")
	b.kafka.createTopic(t, topic, 1)
	b.kafka.ownClient(t, kgo.ShareGroup(group), kgo.ConsumeTopics(topic))
	eventually(t, func() error {
		if got := b.run(t, "rewind", group, "messages", "--since", "1h", "--dry-run"); got.status != 1 || !hasAll(got.stderr, []string{"is a share group", "nothing was moved"}) {
			return errors.New(got.String())
		}
		return nil
	})
}
