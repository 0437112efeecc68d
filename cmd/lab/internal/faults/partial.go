package faults

import (
	"context"

	"github.com/twmb/franz-go/pkg/kadm"
)

// freezeBroker first takes the third replica from a partition that the broker leads. That partition then has
// too few in sync for as long as the freeze lasts, where the others fail over within seconds.
func (t *testbed) freezeBroker(ctx context.Context) error {
	p, err := t.anyBusyPartition(ctx)
	if err != nil {
		return err
	}
	victim, witness := t.kafka.Nodes[p.Leader], t.neighbour(p.Leader)
	pair := []int32{p.Leader, (p.Leader + 1) % int32(len(t.kafka.Nodes))}
	if err := witness.Reassign(ctx, p.Topic, p.Partition, pair); err != nil {
		return err
	}
	narrowed := func(p kadm.PartitionDetail) bool { return len(p.Replicas) == len(pair) }
	if _, err := t.awaitPartition(ctx, witness, p.Partition, narrowed); err != nil {
		return err
	}
	err = t.watch(ctx, witness, trouble{field: messages, partition: int(p.Partition), cause: "a frozen broker", failover: true}, func() error {
		if err := victim.Freeze(); err != nil {
			return err
		}
		return t.awaitFailover(ctx, p.Leader)
	})
	if err != nil {
		return err
	}
	if err := victim.Thaw(); err != nil {
		return err
	}
	return witness.Reassign(ctx, p.Topic, p.Partition, p.Replicas)
}

func (t *testbed) revokeWrite(ctx context.Context) error {
	field, witness := t.nextBusyField(), t.kafka.Nodes[0]
	err := t.watch(ctx, witness, trouble{field: field, partition: wholeTopic, cause: "a revoked ACL"}, func() error {
		return witness.RevokeWrite(ctx, t.topic(field))
	})
	if err != nil {
		return err
	}
	return witness.RestoreWrite(ctx, t.topic(field))
}

// starveTopic has one topic ask for all its replicas and kills one, since Kafka ignores a demand for more than all.
func (t *testbed) starveTopic(ctx context.Context) error {
	field, id := t.nextBusyField(), t.random.Int32N(int32(len(t.kafka.Nodes)))
	victim, witness := t.kafka.Nodes[id], t.neighbour(id)
	if err := witness.SetMinInSync(ctx, t.topic(field), len(t.kafka.Nodes)); err != nil {
		return err
	}
	err := t.watch(ctx, witness, trouble{field: field, partition: wholeTopic, cause: "min.insync.replicas", failover: true}, func() error {
		victim.Kill()
		return t.awaitFailover(ctx, id)
	})
	if err != nil {
		return err
	}
	if err := witness.ResetMinInSync(ctx, t.topic(field)); err != nil {
		return err
	}
	return victim.Start(ctx)
}

// nextBusyField takes turns, so that even a short run breaks both messages, on which readiness hangs, and another.
func (t *testbed) nextBusyField() string {
	t.topicFaults++
	if t.topicFaults%2 == 1 {
		return messages
	}
	return busyEchoes
}
