package doctor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// topicState is a topic as it is or, if it is missing, as it would be created.
type topicState struct {
	name    string
	missing bool
	// fault is why it can be neither seen nor created.
	fault error
	// trouble is why health says that it, or a partition of it, cannot be written.
	trouble error
	// operations is not positive if the cluster does not say what is allowed.
	operations int32
	// replicas and inSync are those of its worst partition, and 0 if not known.
	replicas, inSync int
	configs          kafka.Configs
}

func (in *inspection) topicStates(ctx context.Context) []*topicState {
	metadata := kafka.MetadataOf(in.metadata, in.config.Layout.Topics())
	metadata.DescribeConfigs(ctx, in.client)
	state := health.New(in.config.Rules())
	state.Described(metadata)
	troubles := state.Report(time.Now()).Troubles

	var states []*topicState
	byName := map[string]*topicState{}
	for _, name := range slices.Sorted(maps.Keys(metadata)) {
		byName[name] = newTopicState(name, metadata[name], troubles[name])
		states = append(states, byName[name])
	}
	if missing := metadata.Missing(); len(missing) > 0 && in.config.CreateTopics {
		in.rehearseCreation(ctx, missing, byName)
	}
	return states
}

func newTopicState(name string, topic kafka.Topic, trouble error) *topicState {
	state := &topicState{name: name, trouble: trouble, operations: topic.Operations, configs: kafka.Configs{}}
	maps.Copy(state.configs, topic.Configs)
	if state.missing = errors.Is(topic.Err, kafka.ErrTopicMissing); !state.missing {
		state.fault = topic.Err
	}
	for i, partition := range topic.Partitions {
		if i == 0 {
			state.replicas, state.inSync = partition.Replicas, partition.InSync
		}
		state.replicas, state.inSync = min(state.replicas, partition.Replicas), min(state.inSync, partition.InSync)
	}
	return state
}

// has picks the topics with that trouble.
func has(trouble error) func(*topicState) bool {
	return func(t *topicState) bool { return errors.Is(t.trouble, trouble) }
}

func (in *inspection) rehearseCreation(ctx context.Context, missing []string, byName map[string]*topicState) {
	request := kafka.CreateRequest(in.config.Layout, missing)
	request.ValidateOnly = true
	response, err := request.RequestWith(ctx, in.client)
	if err != nil {
		for _, name := range missing {
			byName[name].fault = err
		}
		return
	}
	for _, topic := range response.Topics {
		state := byName[topic.Topic]
		if err := kafka.CreationRefusal(topic); err != nil && !errors.Is(err, kerr.ThrottlingQuotaExceeded) {
			state.fault = err
			continue
		}
		state.replicas = max(0, int(topic.ReplicationFactor))
		state.inSync = state.replicas
		for _, config := range topic.Configs {
			if config.Value != nil {
				state.configs[config.Name] = *config.Value
			}
		}
	}
}

func namesOf(states []*topicState, applies func(*topicState) bool) (names []string) {
	for _, state := range states {
		if applies(state) {
			names = append(names, state.name)
		}
	}
	return names
}

// topicRule is one thing that can be wrong with a topic.
type topicRule struct {
	applies   func(*topicState) bool
	text, fix string
	failed    bool
}

// judge gives a finding for each rule that some topics break. A topic counts only under the first that it breaks.
func judge(check string, states []*topicState, rules ...topicRule) (findings []Finding) {
	states = slices.Clone(states)
	for _, rule := range rules {
		if i := slices.IndexFunc(states, rule.applies); i >= 0 {
			text := rule.text + ": " + kafka.Some(namesOf(states, rule.applies))
			if fault := states[i].fault; fault != nil {
				text += " (" + fault.Error() + ")"
			}
			findings = append(findings, Finding{Check: check, Text: text, Fix: rule.fix, Failed: rule.failed})
			states = slices.DeleteFunc(states, rule.applies)
		}
	}
	return findings
}

func (in *inspection) existence(states []*topicState) []Finding {
	const compacted = "compacted, so Kafka keeps only the last record of each key"
	const createByHand = "run 'wabridge topics create' as a user who may create topics"
	findings := judge("topics", states,
		topicRule{func(t *topicState) bool { return t.missing && !in.config.CreateTopics }, "missing, and WABRIDGE_TOPIC_CREATE is off", createByHand, true},
		topicRule{
			func(t *topicState) bool { return errors.Is(t.fault, kerr.InvalidReplicationFactor) },
			"missing, and cannot get enough replicas", "lower WABRIDGE_TOPIC_REPLICAS, or start more brokers", true,
		},
		topicRule{func(t *topicState) bool { return kafka.IsAgainstThePlan(t.fault) }, "missing, and not allowed as the settings would make it", kafka.FitThePlan, true},
		topicRule{func(t *topicState) bool { return t.missing && t.fault != nil }, "missing, and cannot be created", createByHand, true},
		topicRule{
			func(t *topicState) bool { return errors.Is(t.fault, kerr.TopicAuthorizationFailed) },
			"hidden from this user", in.grantWrite(), true,
		},
		topicRule{func(t *topicState) bool { return t.fault != nil }, "not usable", "see the brokers' log", true},
		topicRule{has(health.ErrCompacted), compacted, "set cleanup.policy=delete, or WABRIDGE_TOPIC_ALLOW_COMPACT=true", true},
		topicRule{func(t *topicState) bool { return t.configs.IsCompacted() }, compacted, "set cleanup.policy=delete, unless that is all you need", false},
	)
	if len(findings) > 0 {
		return findings
	}
	if missing := len(namesOf(states, func(t *topicState) bool { return t.missing })); missing > 0 {
		return []Finding{{Check: "topics", Text: fmt.Sprintf("%d of %d exist, and serve may create the rest", len(states)-missing, len(states))}}
	}
	return []Finding{{Check: "topics", Text: fmt.Sprintf("all %d exist", len(states))}}
}

func (in *inspection) grantWrite() string {
	return fmt.Sprintf("allow this user to Write to the topics with the prefix %q", in.config.Layout.Topic(""))
}

func (in *inspection) permission(ctx context.Context, states []*topicState) Finding {
	denied := namesOf(states, has(kerr.TopicAuthorizationFailed))
	if len(denied) > 0 {
		return Finding{Check: "write", Text: "not allowed: " + kafka.Some(denied), Fix: in.grantWrite(), Failed: true}
	}
	if err := in.idempotence(ctx); err != nil {
		return Finding{
			Check: "write", Text: "idempotent writes are refused: " + err.Error(), Failed: true,
			Fix: "allow this user IdempotentWrite on the cluster, or set WABRIDGE_KAFKA_IDEMPOTENT=false",
		}
	}
	if unknown := namesOf(states, func(t *topicState) bool { return t.operations <= 0 }); len(unknown) > 0 {
		return Finding{Check: "write", Text: "the cluster does not say whether it is allowed: " + kafka.Some(unknown), Fix: "once the topics exist, run doctor again, or post a sample with 'wabridge send'"}
	}
	return Finding{Check: "write", Text: "allowed on every topic"}
}

// idempotence asks for a producer ID, as a producer does first. Only a lasting refusal counts.
func (in *inspection) idempotence(ctx context.Context) error {
	if !in.config.Idempotent {
		return nil
	}
	response, err := kmsg.NewPtrInitProducerIDRequest().RequestWith(ctx, in.client)
	if err == nil {
		err = kerr.ErrorForCode(response.ErrorCode)
	}
	if refusal, ok := errors.AsType[*kerr.Error](err); ok && !refusal.Retriable {
		return refusal
	}
	return nil
}
