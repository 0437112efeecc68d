// Package e2e tests the wabridge binary from outside, through real sockets, and reads what it wrote
// with segmentio/kafka-go, a client that shares no code with the bridge's own.
//
// By default each test has an embedded broker. With TEST_KAFKA_BROKERS, a comma-separated list of
// plaintext listeners, tests use those brokers: each under a prefix of its own, whose topics it deletes.
// Tests that must stop or secure their broker keep the embedded one. TEST_APACHE_KAFKA=1 adds tests
// that start a secured Apache Kafka, which needs Java.
//
// The files named harness_* hold what the tests share.
package e2e
