package bench

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// load is the traffic of one turn.
type load struct {
	// name tells apart the two loads of a scenario that measures growth.
	name        string
	shape       shape
	items       int
	keys        int64
	connections int
	// rate is requests a second, sent whether or not answers come. At 0 each connection sends as soon as it is answered.
	rate int
	// once sends one request, to a process that has had no other.
	once bool
	// delay is added each way between the server and the broker.
	delay time.Duration
}

// A scenario is one table. Several may share a name, and are then chosen together.
type scenario struct {
	name, about string
	loads       []load
	// yardsticks take turns with the bridge.
	yardsticks []string
	// duration is that of a turn, if not the default.
	duration time.Duration
	// sustained is one long turn, with memory shown over time.
	sustained bool
	// mayRefuse makes a 503 a finding rather than a failure.
	mayRefuse bool
	// memoryBound, unless 0, is the peak that fails the run.
	memoryBound int64
	// anyBroker runs only on the first broker, since the result does not depend on it.
	anyBroker bool
	// optional runs only when named.
	optional bool
}

const (
	manyKeys = 1000
	// topRate is one number at Meta's top tier, with its statuses and replies.
	topRate = 4000
)

var scenarios = []scenario{
	{
		name: "single", about: "one 570-byte status a request, 128 connections, 1,000 keys", yardsticks: []string{floor, plain},
		loads: []load{{shape: statuses, items: 1, keys: manyKeys, connections: 128}},
	},
	{
		name: "one-key", about: "one status a request, 128 connections, one key", yardsticks: []string{plain},
		loads: []load{{shape: statuses, items: 1, keys: 1, connections: 128}},
	},
	{
		name: "batch", about: "1,000 statuses a request, 4 connections, 1,000 keys", yardsticks: []string{floor, plain},
		loads: []load{{shape: statuses, items: 1000, keys: manyKeys, connections: 4}},
	},
	{
		name: "rate", about: "4,000 requests a second on one key, open loop", yardsticks: []string{floor, plain},
		loads: []load{{shape: statuses, items: 1, keys: 1, connections: 128, rate: topRate}},
	},
	{
		name: "lone", about: "one request at a time", yardsticks: []string{floor, plain}, duration: 500 * time.Millisecond,
		loads: []load{{shape: statuses, items: 1, keys: 1, connections: 1}},
	},
	{
		name: "delay", about: "as single, with 4 ms added to each round trip to the broker", yardsticks: []string{plain},
		loads: []load{{shape: statuses, items: 1, keys: manyKeys, connections: 128, delay: 2 * time.Millisecond}},
	},
	{
		name: "delay", about: "as rate, with 4 ms added to each round trip to the broker",
		loads: []load{{shape: statuses, items: 1, keys: 1, connections: 128, rate: topRate, delay: 2 * time.Millisecond}},
	},
	{
		name: "growth", about: "ten times the messages in a body", anyBroker: true, duration: time.Second,
		loads: []load{
			{name: "1,500", shape: messages, items: 1500, keys: 1, connections: 1},
			{name: "15,000", shape: messages, items: 15_000, keys: 1, connections: 1},
		},
	},
	{
		name: "growth", about: "ten times the messages, each with a contact", anyBroker: true, duration: time.Second,
		loads: []load{
			{name: "1,500", shape: messagesWithContacts, items: 1500, keys: 1, connections: 1},
			{name: "15,000", shape: messagesWithContacts, items: 15_000, keys: 1, connections: 1},
		},
	},
	{
		name: "growth", about: "ten times the connections", anyBroker: true,
		loads: []load{
			{name: "128", shape: statuses, items: 1, keys: manyKeys, connections: 128},
			{name: "1,280", shape: statuses, items: 1, keys: manyKeys, connections: 1280},
		},
	},
	{
		name: "large", about: "a 3 MB body of 15,000 messages, as a process's first request",
		loads: []load{{shape: messages, items: 15_000, keys: 1, connections: 1, once: true}},
	},
	{
		name: "large", about: "a 3 MB body of 15,000 messages and 15,000 contacts, as a process's first request",
		loads: []load{{shape: messagesWithContacts, items: 15_000, keys: 1, connections: 1, once: true}},
	},
	{
		name: "overload", about: "40,000 events a second on one key, open loop, with a second added to each round trip",
		duration: 20 * time.Second, sustained: true, mayRefuse: true, memoryBound: 256 * mebibyte, anyBroker: true,
		loads: []load{{shape: statuses, items: 100, keys: 1, connections: 2500, rate: topRate / 10, delay: 500 * time.Millisecond}},
	},
	{
		name: "soak", about: "4,000 requests a second on 1,000 keys for ten minutes, open loop",
		duration: 10 * time.Minute, sustained: true, anyBroker: true, optional: true,
		loads: []load{{shape: statuses, items: 1, keys: manyKeys, connections: 128, rate: topRate}},
	},
}

// Catalogue lists the scenarios, one a line.
func Catalogue() string {
	var lines []string
	for _, s := range scenarios {
		lines = append(lines, fmt.Sprintf("  %-9s %s", s.name, s.about))
	}
	return strings.Join(lines, "\n")
}

func (s scenario) chosen(names []string) bool {
	return slices.Contains(names, s.name) || len(names) == 0 && !s.optional
}
