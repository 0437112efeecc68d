package kafka

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
)

// TopicErrors holds, by topic, why Kafka takes no record there although it is up.
type TopicErrors map[string]error

// RefusedTopics lets a caller go on with the other topics.
func (r TopicErrors) RefusedTopics() []string { return slices.Sorted(maps.Keys(r)) }

func (r TopicErrors) Error() string {
	byCause := map[string][]string{}
	for _, topic := range r.RefusedTopics() {
		cause := r[topic].Error()
		byCause[cause] = append(byCause[cause], topic)
	}
	var groups []string
	for _, cause := range slices.Sorted(maps.Keys(byCause)) {
		groups = append(groups, strings.Join(byCause[cause], ", ")+": "+cause)
	}
	return "cannot write to " + strings.Join(groups, "; ")
}

func IsTopicError(err error) bool { return errors.As(err, new(TopicErrors)) }

// PartialAckError is any other failure that left the records of all but some topics acknowledged.
type PartialAckError struct {
	Cause  error
	Topics []string
}

func (e PartialAckError) RefusedTopics() []string { return e.Topics }
func (e PartialAckError) Unwrap() error           { return e.Cause }
func (e PartialAckError) Error() string           { return e.Cause.Error() }

// UnackedTopics is nil if err says nothing of what was acknowledged.
func UnackedTopics(err error) []string {
	var partial interface{ RefusedTopics() []string }
	if errors.As(err, &partial) {
		return partial.RefusedTopics()
	}
	return nil
}

func IsTooLarge(err error) bool {
	return errors.Is(err, kerr.MessageTooLarge) || errors.Is(err, kerr.RecordListTooLarge)
}

var ErrTopicMissing = errors.New("the topic is missing")

// topicFaults are the errors that say nothing of other topics.
var topicFaults = []error{
	ErrTopicMissing, kerr.UnknownTopicOrPartition, kerr.UnknownTopicID, kerr.TopicAuthorizationFailed,
	kerr.InvalidTopicException, kerr.InvalidRecord, kerr.InvalidTimestamp, kerr.PolicyViolation,
	kerr.MessageTooLarge, kerr.RecordListTooLarge,
}

func IsTopicFault(err error) bool {
	return slices.ContainsFunc(topicFaults, func(fault error) bool { return errors.Is(err, fault) })
}
