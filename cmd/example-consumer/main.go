// Example-consumer prints the messages and statuses that wabridge writes to Kafka. Copy it to start your own.
//
// It reads KAFKA_BROKERS (127.0.0.1:9092), KAFKA_TOPIC (whatsapp.messages) and KAFKA_GROUP (example-consumer).
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/segmentio/kafka-go"
)

// remembered bounds the ids and the statuses that are kept in memory. A repeat that comes later is handled again.
const remembered = 100_000

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := consume(ctx, kafka.ReaderConfig{
		Brokers: strings.Fields(strings.ReplaceAll(cmp.Or(os.Getenv("KAFKA_BROKERS"), "127.0.0.1:9092"), ",", " ")),
		Topic:   cmp.Or(os.Getenv("KAFKA_TOPIC"), "whatsapp.messages"),
		GroupID: cmp.Or(os.Getenv("KAFKA_GROUP"), "example-consumer"),

		MaxWait: time.Second, // closing waits for the fetch in flight
		// After an outage it joins the group anew, and waits for its own old session to end.
		JoinGroupBackoff: time.Second,
		SessionTimeout:   10 * time.Second,
	})
	if ctx.Err() == nil {
		log.Fatal(err)
	}
	stop()
}

// consume runs until ctx ends or handling fails.
func consume(ctx context.Context, config kafka.ReaderConfig) error {
	if err := config.Validate(); err != nil {
		return err
	}
	if err := awaitTopic(ctx, config.Brokers, config.Topic); err != nil {
		return err
	}
	reader := kafka.NewReader(config)
	defer reader.Close()
	log.Printf("reading %s as the group %s", config.Topic, config.GroupID)

	inbox := newInbox(os.Stdout, remembered)
	for {
		record, err := reader.FetchMessage(ctx) // ReadMessage would commit before the work is done
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			log.Printf("fetch: %v", err) // as while a broker is down; the reader backs off and keeps trying
			continue
		}
		if event, data, err := decode(record.Value); err != nil {
			// Trying again cannot help, and stopping would hold up the partition. The record stays in Kafka.
			log.Printf("skipping partition %d offset %d: %v", record.Partition, record.Offset, err)
		} else if err := inbox.handle(event, data); err != nil {
			return fmt.Errorf("handle event %s: %w", event.ID, err) // not committed, so the next run gets it again
		}
		if err := reader.CommitMessages(ctx, record); err != nil && ctx.Err() == nil {
			log.Printf("commit: %v", err) // as in a rebalance; the worst that follows is a repeat
		}
	}
}

// awaitTopic keeps the reader from asking for a topic that the bridge has yet to create.
// It would be given no partitions, or make the broker create the topic with the wrong settings.
func awaitTopic(ctx context.Context, brokers []string, topic string) error {
	transport := &kafka.Transport{MetadataTTL: time.Second}
	defer transport.CloseIdleConnections()
	client := kafka.Client{Addr: kafka.TCP(brokers...), Transport: transport, Timeout: 10 * time.Second}
	for told := ""; ; {
		metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{topic}})
		if err == nil {
			err = metadata.Topics[0].Error
		}
		if err == nil {
			return nil
		}
		if err.Error() != told {
			told = err.Error()
			log.Printf("waiting for %s: %s", topic, told)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
}
