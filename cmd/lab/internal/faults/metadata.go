package faults

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// neighbour is a node to ask while the given one is down.
func (t *testbed) neighbour(id int32) *apachekafka.Node {
	return t.kafka.Nodes[(int(id)+1)%len(t.kafka.Nodes)]
}

func (t *testbed) topicsSeenBy(ctx context.Context, witness *apachekafka.Node) (kadm.TopicDetails, error) {
	topics, err := witness.Topics(ctx)
	if err == nil && len(topics[t.topic(messages)].Partitions) == 0 {
		err = errors.New("the bridges have not made their topics")
	}
	return topics, err
}

func (t *testbed) inSync(ctx context.Context) error {
	return t.everyPartition(ctx, t.kafka.Nodes[0], func(p kadm.PartitionDetail) bool {
		return p.Leader >= 0 && len(p.ISR) == len(t.kafka.Nodes)
	})
}

// awaitFailover waits until no partition counts on a node. Until then, no write is acknowledged anywhere.
func (t *testbed) awaitFailover(ctx context.Context, id int32) error {
	return rig.Until(ctx, func() error {
		return t.everyPartition(ctx, t.neighbour(id), func(p kadm.PartitionDetail) bool {
			return p.Leader >= 0 && !slices.Contains(p.ISR, id)
		})
	})
}

func (t *testbed) everyPartition(ctx context.Context, witness *apachekafka.Node, wanted func(kadm.PartitionDetail) bool) error {
	topics, err := t.topicsSeenBy(ctx, witness)
	if err != nil {
		return err
	}
	topics.EachPartition(func(p kadm.PartitionDetail) {
		if !wanted(p) {
			err = unwanted(p)
		}
	})
	return err
}

func (t *testbed) anyBusyPartition(ctx context.Context) (kadm.PartitionDetail, error) {
	return t.awaitPartition(ctx, t.kafka.Nodes[0], t.random.Int32N(partitions), func(p kadm.PartitionDetail) bool { return p.Leader >= 0 })
}

// awaitPartition returns a partition of messages once the witness sees it as wanted.
func (t *testbed) awaitPartition(ctx context.Context, witness *apachekafka.Node, partition int32, wanted func(kadm.PartitionDetail) bool) (p kadm.PartitionDetail, err error) {
	err = rig.Until(ctx, func() error {
		topics, err := t.topicsSeenBy(ctx, witness)
		if err != nil {
			return err
		}
		if p = topics[t.topic(messages)].Partitions[partition]; !wanted(p) {
			return unwanted(p)
		}
		return nil
	})
	return p, err
}

// elections grows whenever a partition that is probed changes its leader.
func (t *testbed) elections(ctx context.Context, witness *apachekafka.Node) (epochs int, err error) {
	err = rig.Until(ctx, func() error {
		topics, err := t.topicsSeenBy(ctx, witness)
		if err != nil {
			return err
		}
		for _, field := range fields {
			for _, p := range topics[t.topic(field)].Partitions {
				epochs += int(p.LeaderEpoch)
			}
		}
		return nil
	})
	return epochs, err
}

func unwanted(p kadm.PartitionDetail) error {
	return fmt.Errorf("partition %d of %s has leader %d, and %v of %v in sync", p.Partition, p.Topic, p.Leader, p.ISR, p.Replicas)
}
