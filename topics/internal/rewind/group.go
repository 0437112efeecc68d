package rewind

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// checkGroup refuses a group whose offsets cannot be moved, or would be overwritten.
func (w Rewind) checkGroup(ctx context.Context, q *kafka.AdminClient) error {
	members, err := w.countMembers(ctx, q)
	if err != nil {
		return fmt.Errorf("describe the group %q: %w", w.Group, err)
	}
	if members > 0 {
		return fmt.Errorf("the group %q has live members (%d), which would overwrite the new offsets: stop its consumers first", w.Group, members)
	}
	switch kind, state := w.lookUp(ctx, q); {
	case kind == "share":
		return fmt.Errorf("%q is a share group, which keeps no offsets that a client can commit: use Kafka's kafka-share-groups.sh --reset-offsets", w.Group)
	case kind == "streams" && state != "empty" && state != "dead":
		return fmt.Errorf("the streams group %q has live members, which would overwrite the new offsets: stop its application first", w.Group)
	}
	return nil
}

// countMembers knows those of the classic and the consumer protocol.
func (w Rewind) countMembers(ctx context.Context, q *kafka.AdminClient) (members int, err error) {
	err = q.Retry(ctx, func(ctx context.Context) error {
		classic, err := q.Admin.DescribeGroups(ctx, w.Group)
		if err != nil {
			return err
		}
		group := classic[w.Group]
		if group.Err != nil && !errors.Is(group.Err, kerr.GroupIDNotFound) {
			return group.Err
		}
		members = len(group.Members)
		if members == 0 {
			// A broker without the newer protocol fails this request, and has no such members.
			newer, _ := q.Admin.DescribeConsumerGroups(ctx, w.Group)
			members = len(newer[w.Group].Members)
		}
		return nil
	})
	return members, err
}

// lookUp gives the group's type and state in lower case. A broker that cannot tell has no groups of the newer types.
func (w Rewind) lookUp(ctx context.Context, q *kafka.AdminClient) (kind, state string) {
	ctx, cancel := context.WithTimeout(ctx, q.RetryTimeout)
	defer cancel()
	listed, _ := kmsg.NewPtrListGroupsRequest().RequestWith(ctx, q.Client) // it has what the other brokers said if one fails
	if listed == nil {
		return "", ""
	}
	for _, group := range listed.Groups {
		if group.Group == w.Group {
			return strings.ToLower(group.GroupType), strings.ToLower(group.GroupState)
		}
	}
	return "", ""
}
