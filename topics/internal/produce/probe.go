package produce

import (
	"context"
	"errors"
	"hash/crc32"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/health"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// probe learns whether a trouble that writes have met is the whole topic's, since an installation with
// one number writes one partition only. It sends a batch that holds no record.
func (m *monitor) probe(ctx context.Context, name string) {
	untried, trouble := m.health.Untried(name, time.Now())
	if trouble == nil {
		return
	}
	topic := m.known[name]
	byLeader := map[int32][]int32{}
	for _, index := range untried {
		leader := topic.Partitions[index].Leader
		byLeader[leader] = append(byLeader[leader], index)
	}
	ctx, cancel := context.WithTimeout(ctx, m.config.Cluster.StepTimeout()*2/3)
	defer cancel()
	var probing sync.WaitGroup
	for leader, partitions := range byLeader {
		probing.Go(func() {
			response, err := probeRequest(name, topic.ID, partitions).RequestWith(ctx, m.client.Broker(int(leader)))
			for _, index := range partitions {
				var shared error
				if err != nil && errors.Is(trouble, health.ErrNoAnswer) || err == nil && errors.Is(trouble, answerOf(response, index)) {
					shared = trouble
				}
				m.health.Probed(kafka.TopicPartition{Topic: name, Partition: index}, shared, time.Now())
			}
		})
	}
	probing.Wait()
}

// emptyBatch gets as far as a leader's check of its replicas, and is then refused. No bytes at all would be refused before that.
var emptyBatch = func() []byte {
	const beforeLength, checksumEnd = 12, 21
	batch := kmsg.RecordBatch{PartitionLeaderEpoch: -1, Magic: 2, ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1}
	wire := batch.AppendTo(nil)
	batch.Length = int32(len(wire) - beforeLength)
	batch.CRC = int32(crc32.Checksum(wire[checksumEnd:], crc32.MakeTable(crc32.Castagnoli)))
	return batch.AppendTo(nil)
}()

func probeRequest(name string, id [16]byte, partitions []int32) *kmsg.ProduceRequest {
	topic := kmsg.ProduceRequestTopic{Topic: name, TopicID: id}
	for _, index := range partitions {
		topic.Partitions = append(topic.Partitions, kmsg.ProduceRequestTopicPartition{Partition: index, Records: emptyBatch})
	}
	request := kmsg.NewPtrProduceRequest()
	request.Acks, request.Topics = -1, []kmsg.ProduceRequestTopic{topic}
	return request
}

// answerOf is nil where a healthy partition only objects that the request is empty.
func answerOf(response *kmsg.ProduceResponse, index int32) error {
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if err := kerr.ErrorForCode(partition.ErrorCode); partition.Partition == index && !kafka.IsInvalid(err) {
				return err
			}
		}
	}
	return nil
}
