package topics

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
)

// refusalError holds, by topic, why Kafka takes no record there although it is up.
type refusalError map[string]error

// RefusedTopics lets a caller go on with the other topics.
func (r refusalError) RefusedTopics() []string { return slices.Sorted(maps.Keys(r)) }

func (r refusalError) Error() string {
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

func isRefusal(err error) bool { return errors.As(err, new(refusalError)) }

// partialError is any other failure that left the records of all but some topics acknowledged.
type partialError struct {
	error
	topics []string
}

func (e partialError) RefusedTopics() []string { return e.topics }
func (e partialError) Unwrap() error           { return e.error }

// topicsLackedBy is nil if err says nothing of what was acknowledged.
func topicsLackedBy(err error) []string {
	var partial interface{ RefusedTopics() []string }
	if errors.As(err, &partial) {
		return partial.RefusedTopics()
	}
	return nil
}

func isTooLarge(err error) bool {
	return errors.Is(err, kerr.MessageTooLarge) || errors.Is(err, kerr.RecordListTooLarge)
}

var errTopicMissing = errors.New("the topic is missing")

// topicFaults are the errors that say nothing of other topics.
var topicFaults = []error{
	errTopicMissing, kerr.UnknownTopicOrPartition, kerr.UnknownTopicID, kerr.TopicAuthorizationFailed,
	kerr.InvalidTopicException, kerr.InvalidRecord, kerr.InvalidTimestamp, kerr.PolicyViolation,
	kerr.MessageTooLarge, kerr.RecordListTooLarge,
}

func isTopicFault(err error) bool {
	return slices.ContainsFunc(topicFaults, func(fault error) bool { return errors.Is(err, fault) })
}
