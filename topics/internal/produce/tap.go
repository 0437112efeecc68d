package produce

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"os"
	"sync"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// tap reads the answers to produce requests on their way to kgo, which retries errors
// without a word and drops the broker's message. It changes nothing that passes.
type tap struct {
	net.Conn
	listener tapListener

	mu      sync.Mutex
	awaited []sentRequest

	// unparsed belongs to reads, which come one at a time.
	unparsed []byte
}

type tapListener interface {
	// refused is called before kgo sees the answer.
	refused(partition int32, code int16, brokerMessage string)
	dropped(requestBytes int)
}

type sentRequest struct {
	correlationID uint32
	version       int16
	size          int
}

func tapDialer(cluster kafka.Cluster, listener tapListener) func(context.Context, string, string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := cluster.Open(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return &tap{Conn: conn, listener: listener}, nil
	}
}

// Write is given one whole request: its size, key, version and correlation ID, and the rest.
func (t *tap) Write(request []byte) (int, error) {
	if len(request) > 12 && binary.BigEndian.Uint16(request[4:]) == uint16(kmsg.Produce) {
		t.mu.Lock()
		t.awaited = append(t.awaited, sentRequest{
			version: int16(binary.BigEndian.Uint16(request[6:])), correlationID: binary.BigEndian.Uint32(request[8:]), size: len(request),
		})
		t.mu.Unlock()
	}
	n, err := t.Conn.Write(request)
	t.noteFailure(err)
	return n, err
}

func (t *tap) Read(b []byte) (int, error) {
	n, err := t.Conn.Read(b)
	t.unparsed = append(t.unparsed, b[:n]...)
	t.parseFrames()
	t.noteFailure(err)
	return n, err
}

func (t *tap) oldest() (sentRequest, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.awaited) == 0 {
		return sentRequest{}, false
	}
	return t.awaited[0], true
}

// noteFailure passes over the failures that this side caused.
func (t *tap) noteFailure(err error) {
	if err == nil || errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded) {
		return
	}
	if request, ok := t.oldest(); ok {
		t.listener.dropped(request.size)
	}
}

func (t *tap) parseFrames() {
	rest := t.unparsed
	for len(rest) >= 4 && uint32(len(rest)-4) >= binary.BigEndian.Uint32(rest) {
		end := 4 + int(binary.BigEndian.Uint32(rest))
		frame := rest[4:end]
		rest = rest[end:]
		if request, ok := t.oldest(); ok && len(frame) > 4 && binary.BigEndian.Uint32(frame) == request.correlationID {
			t.mu.Lock()
			t.awaited = append(t.awaited[:0], t.awaited[1:]...)
			t.mu.Unlock()
			t.parseResponse(frame[4:], request.version)
		}
	}
	t.unparsed = append(t.unparsed[:0], rest...)
}

func (t *tap) parseResponse(body []byte, version int16) {
	response := kmsg.ProduceResponse{Version: version}
	if response.IsFlexible() {
		body = body[1:] // the header's count of tags, of which Kafka defines none
	}
	if response.ReadFrom(body) != nil {
		return // kgo will complain
	}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if partition.ErrorCode != 0 {
				t.listener.refused(partition.Partition, partition.ErrorCode, messageOf(partition))
			}
		}
	}
}

// messageOf prefers what is said of a record, since the batch's own message only points to that.
func messageOf(partition kmsg.ProduceResponseTopicPartition) string {
	for _, record := range partition.ErrorRecords {
		if record.ErrorMessage != nil {
			return *record.ErrorMessage
		}
	}
	if partition.ErrorMessage != nil {
		return *partition.ErrorMessage
	}
	return ""
}
