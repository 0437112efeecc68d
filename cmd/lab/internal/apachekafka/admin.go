package apachekafka

import (
	"context"
	"errors"
	"strconv"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// Topics is what this node believes of every topic.
func (n *Node) Topics(ctx context.Context) (topics kadm.TopicDetails, err error) {
	err = n.ask(func(admin *kadm.Client) error {
		topics, err = admin.ListTopics(ctx)
		return err
	})
	return topics, err
}

// SetMinInSync sets a topic's min.insync.replicas. Kafka 4 lowers it to the number of replicas if it is above that.
func (n *Node) SetMinInSync(ctx context.Context, topic string, replicas int) error {
	return n.alterMinInSync(ctx, topic, kadm.AlterConfig{Op: kadm.SetConfig, Value: new(strconv.Itoa(replicas))})
}

// ResetMinInSync gives a topic the cluster's min.insync.replicas again.
func (n *Node) ResetMinInSync(ctx context.Context, topic string) error {
	return n.alterMinInSync(ctx, topic, kadm.AlterConfig{Op: kadm.DeleteConfig})
}

func (n *Node) alterMinInSync(ctx context.Context, topic string, change kadm.AlterConfig) error {
	change.Name = "min.insync.replicas"
	return n.administer(ctx, func(admin *kadm.Client) error {
		results, err := admin.AlterTopicConfigs(ctx, []kadm.AlterConfig{change}, topic)
		for _, result := range results {
			err = errors.Join(err, result.Err)
		}
		return err
	})
}

// Reassign starts to move a partition to the given nodes, and does not wait for it to get there.
func (n *Node) Reassign(ctx context.Context, topic string, partition int32, replicas []int32) error {
	return n.administer(ctx, func(admin *kadm.Client) error {
		results, err := admin.AlterPartitionAssignments(ctx, kadm.AlterPartitionAssignmentsReq{topic: {partition: replicas}})
		return errors.Join(err, results.Error())
	})
}

// administer repeats a change until it is taken, since the cluster may be between two controllers.
func (n *Node) administer(ctx context.Context, change func(*kadm.Client) error) error {
	return rig.Until(ctx, func() error { return n.ask(change) })
}

// ask uses a new client, since one that knows the other nodes might turn to a frozen one.
func (n *Node) ask(question func(*kadm.Client) error) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(n.Address), kgo.RequestRetries(0))
	if err != nil {
		return err
	}
	defer client.Close()
	return question(kadm.NewClient(client))
}
