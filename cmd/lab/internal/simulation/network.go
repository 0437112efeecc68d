package simulation

import (
	"context"
	"net"
	"sync"
	"syscall"
	"time"
)

const (
	roundTrip     = 2 * time.Millisecond
	slowRoundTrip = 600 * time.Millisecond
	// requestCap is the size above which Azure Event Hubs closes the connection.
	requestCap = 1_046_528
	// socketFrames stands for a socket's buffers, which [net.Pipe] lacks.
	socketFrames = 64
)

// network carries the bridge's requests to the cluster, and delays, drops or refuses them as the schedule says.
type network struct {
	schedule
	cluster *cluster

	mu            sync.Mutex
	connections   map[net.Conn]bool
	answersToLose int
	// losses are the moments at which answers were lost.
	losses []time.Duration
}

func (n *network) dial(_ context.Context, _, address string) (net.Conn, error) {
	if n.has(Outage, "") {
		return nil, &net.OpError{Op: "dial", Net: "tcp", Err: syscall.ECONNREFUSED}
	}
	client, server := net.Pipe()
	n.mu.Lock()
	defer n.mu.Unlock()
	n.connections[server] = true
	requests, answers := make(chan []byte, socketFrames), make(chan answer, socketFrames)
	go receive(server, requests)
	go n.serve(address, requests, answers)
	go n.deliver(server, answers)
	return client, nil
}

// answer is a response on its way. With no frame, the broker hangs up.
type answer struct {
	frame []byte
	due   time.Duration
}

func receive(conn net.Conn, requests chan<- []byte) {
	defer close(requests)
	for {
		frame, err := readFrame(conn)
		if err != nil {
			return
		}
		requests <- frame
	}
}

// serve goes on with what it has received after the client has gone, as a broker that thaws does.
func (n *network) serve(address string, requests <-chan []byte, answers chan<- answer) {
	defer close(answers)
	hungUp := false
	for frame := range requests {
		for n.has(Freeze, "") {
			freeze, _ := n.inForce(Freeze, "")
			n.sleepUntil(freeze.Until)
		}
		if hungUp {
			continue
		}
		a := answer{frame: n.respond(address, frame), due: n.now() + roundTrip}
		if n.has(SlowAnswers, "") {
			a.due += slowRoundTrip - roundTrip
		}
		hungUp = a.frame == nil
		answers <- a
	}
}

func (n *network) respond(address string, frame []byte) []byte {
	if n.has(Outage, "") || len(frame) > requestCap && n.has(RequestCap, "") {
		return nil
	}
	request, correlationID, err := decodeRequest(frame)
	if err != nil {
		return nil
	}
	response, wrote, err := n.cluster.handle(address, request)
	if err != nil || wrote && n.losesAnswer() {
		return nil
	}
	return encodeResponse(response, correlationID)
}

func (n *network) deliver(conn net.Conn, answers <-chan answer) {
	for a := range answers {
		n.sleepUntil(a.due)
		if a.frame == nil {
			conn.Close()
		} else {
			_, _ = conn.Write(a.frame) // a client that has gone ends the requests too
		}
	}
	conn.Close()
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.connections, conn)
}

func (n *network) dropConnections() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for conn := range n.connections {
		conn.Close()
	}
}

// loseAnswer has the next write take effect, and its connection drop in place of the answer.
func (n *network) loseAnswer() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.answersToLose++
}

func (n *network) losesAnswer() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.answersToLose == 0 {
		return false
	}
	n.answersToLose--
	n.losses = append(n.losses, n.now())
	return true
}
