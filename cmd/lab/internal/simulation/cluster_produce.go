package simulation

import (
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics"
)

// arrival is a record that Kafka wrote.
type arrival struct {
	at        time.Duration
	partition partition
	key       string
	// tags has one tag for an event, and those of the whole body for a dead letter.
	tags []tag
	// reason is set on a dead letter.
	reason string
}

// position is where a batch begins. An idempotent retry is answered with the same one, and not written again.
type position struct {
	topicID   [16]byte
	partition int32
	offset    int64
}

// produce passes kfake one batch at a time. Its own faults cannot tell one batch of a request from another by content.
func (c *cluster) produce(address string, request *kmsg.ProduceRequest) (kmsg.Response, error) {
	response := request.ResponseKind().(*kmsg.ProduceResponse)
	for _, topic := range request.Topics {
		results := kmsg.ProduceResponseTopic{Topic: topic.Topic, TopicID: topic.TopicID}
		for _, batch := range topic.Partitions {
			single := *request
			single.Topics = []kmsg.ProduceRequestTopic{
				{Topic: topic.Topic, TopicID: topic.TopicID, Partitions: []kmsg.ProduceRequestTopicPartition{batch}},
			}
			result, err := c.produceBatch(address, &single, response)
			if err != nil {
				return nil, err
			}
			results.Partitions = append(results.Partitions, result)
		}
		response.Topics = append(response.Topics, results)
	}
	return response, nil
}

// produceBatch also gives whole the brokers' addresses, if the result names a new leader.
func (c *cluster) produceBatch(address string, request *kmsg.ProduceRequest, whole *kmsg.ProduceResponse) (kmsg.ProduceResponseTopicPartition, error) {
	batch := request.Topics[0].Partitions[0]
	result := kmsg.NewProduceResponseTopicPartition()
	result.Partition = batch.Partition

	topic := c.topicOf(request.Topics[0])
	p := partition{fieldOf(topic.Topic), batch.Partition}
	records := c.decode(p, batch.Records)
	if result.ErrorCode = c.refusal(p, records); result.ErrorCode != 0 {
		return result, nil
	}
	forwarded, err := c.forward(address, request)
	if err != nil {
		return result, err
	}
	response := forwarded.(*kmsg.ProduceResponse)
	if result = response.Topics[0].Partitions[0]; response.Brokers != nil {
		whole.Brokers = response.Brokers
	}
	if at := (position{topic.TopicID, p.index, result.BaseOffset}); result.ErrorCode == 0 && !c.written[at] {
		c.written[at] = true
		c.arrivals = append(c.arrivals, records...)
	}
	return result, nil
}

// topicOf gives the zero value for a topic that does not exist.
func (c *cluster) topicOf(topic kmsg.ProduceRequestTopic) kfake.TopicInfo {
	info := c.fake.TopicIDInfo(topic.TopicID)
	if info == nil {
		info = c.fake.TopicInfo(topic.Topic)
	}
	if info == nil {
		return kfake.TopicInfo{}
	}
	return *info
}

// decode gives no records for a batch that is empty or unreadable, which kfake will refuse.
func (c *cluster) decode(p partition, encoded []byte) []arrival {
	var batch kmsg.RecordBatch
	if batch.ReadFrom(encoded) != nil {
		return nil
	}
	records, _ := kfake.BatchRecords(batch)
	arrivals := make([]arrival, len(records))
	for i, record := range records {
		arrivals[i] = arrival{at: c.now(), partition: p, key: string(record.Key), tags: tagsIn(record.Value)}
		for _, header := range record.Headers {
			if header.Key == "reason" {
				arrivals[i].reason = string(header.Value)
			}
		}
	}
	return arrivals
}

// refusal checks in Kafka's order: the permission, the replicas, the records.
func (c *cluster) refusal(p partition, records []arrival) (errorCode int16) {
	isInvalid := func(a arrival) bool { return slices.ContainsFunc(a.tags, tag.invalid) }
	switch {
	case c.has(WriteDenied, p.field):
		return kerr.TopicAuthorizationFailed.Code
	case c.stalls(p):
		return kerr.NotEnoughReplicas.Code
	case p.field != topics.DeadLetter && slices.ContainsFunc(records, isInvalid):
		return kerr.InvalidRecord.Code
	}
	return 0
}
