package doctor

import (
	"fmt"
	"slices"

	"github.com/wabridge/wabridge/topics/internal/health"
)

// minInSync is 0 if the topic's configs may not be seen.
func (t *topicState) minInSync() int { return t.configs.Int("min.insync.replicas") }

// replicationRules fail only for what stops writes now: one broker is a fair choice away from production.
var replicationRules = []topicRule{
	{has(health.ErrNoLeader), "a partition has no leader", "start the brokers that are down", true},
	{has(health.ErrFewInSync), "fewer replicas are in sync than min.insync.replicas, so writes are refused", "start the brokers that are down", true},
	{
		func(t *topicState) bool { return t.minInSync() > t.replicas },
		"min.insync.replicas is more than the replicas, so older brokers refuse writes", "use 3 replicas with min.insync.replicas=2", false,
	},
	{
		func(t *topicState) bool { return t.replicas == 1 },
		"one replica, so losing a disk loses acknowledged events", "in production use 3 replicas (WABRIDGE_TOPIC_REPLICAS for new topics) with min.insync.replicas=2", false,
	},
	{
		func(t *topicState) bool { return t.minInSync() == 1 },
		"min.insync.replicas is 1, so an event may be acknowledged with one copy", "set min.insync.replicas=2, on 3 replicas", false,
	},
	{
		func(t *topicState) bool { return t.configs["unclean.leader.election.enable"] == "true" },
		"a replica that lacks acknowledged events may become the leader", "set unclean.leader.election.enable=false", false,
	},
	{
		func(t *topicState) bool { return t.minInSync() == t.replicas },
		"every replica must be in sync, so one broker's restart stops writes", "use 3 replicas with min.insync.replicas=2", false,
	},
	{func(t *topicState) bool { return t.inSync < t.replicas }, "a replica is out of sync", "look for a broker that is down or behind", false},
	{
		func(t *topicState) bool { return t.minInSync() == 0 },
		"min.insync.replicas may not be read", "check that it is 2 or more, or allow this user DescribeConfigs", false,
	},
}

// replication says nothing if no topic can be seen.
func replication(states []*topicState) []Finding {
	states = slices.DeleteFunc(slices.Clone(states), func(t *topicState) bool { return t.replicas == 0 })
	if findings := judge("replication", states, replicationRules...); len(findings) > 0 || len(states) == 0 {
		return findings
	}
	least := slices.MinFunc(states, func(a, b *topicState) int { return a.minInSync() - b.minInSync() })
	return []Finding{{Check: "replication", Text: fmt.Sprintf("an event is on at least %d brokers before it is acknowledged", least.minInSync())}}
}
