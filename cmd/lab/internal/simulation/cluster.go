package simulation

import (
	"context"
	"errors"
	"net"
	"strings"
	"sync"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics"
)

var layout = topics.Layout{Prefix: "whatsapp", Partitions: partitionCount}

func fieldOf(topic string) string { return strings.TrimPrefix(topic, layout.Topic("")) }

// cluster is three kfake brokers, with their answers changed as the schedule says.
// It notes each record as it is written, so what a deleted topic held still counts as arrived.
type cluster struct {
	schedule
	fake *kfake.Cluster

	// mu lets in one request at a time, so that arrivals are noted in the order of the log.
	// kfake answers in no virtual time, so nobody waits for it while the clock should move.
	mu      sync.Mutex
	brokers map[string]net.Conn
	written map[position]bool
	// arrivals are in the order of writing.
	arrivals []arrival
}

func newCluster(s schedule) (*cluster, error) {
	var sockets kfake.VirtualNetwork
	fake, err := kfake.NewCluster(kfake.Ports(9092, 9093, 9094), kfake.ListenFn(sockets.Listen), kfake.BlackholeProduce())
	if err != nil {
		return nil, err
	}
	c := &cluster{schedule: s, fake: fake, brokers: map[string]net.Conn{}, written: map[position]bool{}}
	for _, address := range fake.ListenAddrs() {
		if c.brokers[address], err = sockets.DialContext(context.Background(), "tcp", address); err != nil {
			fake.Close()
			return nil, err
		}
	}
	return c, nil
}

// handle answers a request to the broker at address, and reports whether it wrote a record.
func (c *cluster) handle(address string, request kmsg.Request) (response kmsg.Response, wrote bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if produce, ok := request.(*kmsg.ProduceRequest); ok {
		before := len(c.arrivals)
		response, err = c.produce(address, produce)
		return response, len(c.arrivals) > before, err
	}
	response, err = c.forward(address, request)
	switch response := response.(type) {
	case *kmsg.MetadataResponse:
		c.showDenials(response)
	case *kmsg.DescribeConfigsResponse:
		c.showCompaction(response)
	}
	return response, false, err
}

func (c *cluster) forward(address string, request kmsg.Request) (kmsg.Response, error) {
	broker := c.brokers[address]
	if broker == nil {
		return nil, errors.New("no broker has that address")
	}
	if _, err := broker.Write(new(kmsg.RequestFormatter).AppendRequest(nil, request, 0)); err != nil {
		return nil, err
	}
	frame, err := readFrame(broker)
	if err != nil {
		return nil, err
	}
	return decodeResponse(frame, request)
}

func (c *cluster) showDenials(response *kmsg.MetadataResponse) {
	for i, topic := range response.Topics {
		if topic.Topic != nil && c.has(WriteDenied, fieldOf(*topic.Topic)) {
			response.Topics[i].AuthorizedOperations &^= 1 << kmsg.ACLOperationWrite
		}
	}
}

func (c *cluster) showCompaction(response *kmsg.DescribeConfigsResponse) {
	for _, resource := range response.Resources {
		for i, config := range resource.Configs {
			if config.Name == "cleanup.policy" && c.has(Compacted, fieldOf(resource.ResourceName)) {
				resource.Configs[i].Value = new("compact")
			}
		}
	}
}

func (c *cluster) deleteTopic(field string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_ = c.fake.DeleteTopic(layout.Topic(field)) // it may not have been made again since the last time
}
