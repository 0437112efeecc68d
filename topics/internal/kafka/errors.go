package kafka

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
)

// ErrTopicMissing marks a topic that does not exist.
var ErrTopicMissing = errors.New("the topic is missing")

// TopicsError holds, by topic, why Kafka takes no record there although it is up.
type TopicsError map[string]error

// RefusedTopics lets a caller go on with the other topics.
func (e TopicsError) RefusedTopics() []string { return slices.Sorted(maps.Keys(e)) }

func (e TopicsError) Unwrap() []error { return slices.Collect(maps.Values(e)) }

func (e TopicsError) Error() string {
	byCause := map[string][]string{}
	for _, topic := range e.RefusedTopics() {
		cause := e[topic].Error()
		byCause[cause] = append(byCause[cause], topic)
	}
	var groups []string
	for _, cause := range slices.Sorted(maps.Keys(byCause)) {
		groups = append(groups, strings.Join(byCause[cause], ", ")+": "+cause)
	}
	return "cannot write to " + strings.Join(groups, "; ")
}

// OrNil is nil if no topic has an error.
func (e TopicsError) OrNil() error {
	if len(e) == 0 {
		return nil
	}
	return e
}

// Some keeps a list of names to one line.
func Some(names []string) string {
	const shown = 3
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown-1], ", "), len(names)-shown+1)
	}
	return strings.Join(names, ", ")
}

// IsAny is [errors.Is] for several targets.
func IsAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// IsTooLarge reports whether a batch was refused for its size.
func IsTooLarge(err error) bool { return IsAny(err, kerr.MessageTooLarge, kerr.RecordListTooLarge) }

// IsInvalid reports whether a batch was refused for what it holds. Old brokers call an invalid record corrupt.
func IsInvalid(err error) bool { return IsAny(err, kerr.InvalidRecord, kerr.CorruptMessage) }

// IsRecordFault reports whether one record may have caused the refusal of its batch.
func IsRecordFault(err error) bool { return IsTooLarge(err) || IsInvalid(err) }

const otherCodec = "set WABRIDGE_KAFKA_COMPRESSION to a codec that the brokers take, such as none"

// remedies say what would mend an error of a write.
var remedies = map[*kerr.Error]string{
	kerr.UnsupportedForMessageFormat:  otherCodec,
	kerr.UnsupportedCompressionType:   otherCodec,
	kerr.NotEnoughReplicas:            "start the brokers that are down, or lower the topic's min.insync.replicas",
	kerr.NotEnoughReplicasAfterAppend: "start the brokers that are down, or lower the topic's min.insync.replicas",
	kerr.TopicAuthorizationFailed:     "allow this user to Write to the topic",
	kerr.ClusterAuthorizationFailed:   "allow this user IdempotentWrite on the cluster, or set WABRIDGE_KAFKA_IDEMPOTENT=false",
	kerr.PolicyViolation:              "Event Hubs says so when its throttling outlasts a request: raise WABRIDGE_KAFKA_TIMEOUT, or its throughput",
	kerr.InvalidTimestamp:             "set this machine's clock, or widen the topic's message.timestamp limits",
}

// quotation is what a broker's plug-in may have copied from a record into its message: quoted text, JSON, a message ID or a number.
var quotation = regexp.MustCompile(`(?s)".*"|\B'.*'|\{.*|wamid\.\S*|\d{8,}`)

// Refusal words the error of a write: Kafka's name for it, the broker's message if there is one, and the remedy.
func Refusal(code *kerr.Error, brokerMessage string) error {
	err := error(code)
	if brokerMessage != "" && brokerMessage != code.Message && brokerMessage != code.Description {
		err = fmt.Errorf("%w The broker says: %.300s", err, quotation.ReplaceAllString(brokerMessage, "…"))
	}
	if remedy, ok := remedies[code]; ok {
		err = fmt.Errorf("%w (%s)", err, remedy)
	}
	return err
}
