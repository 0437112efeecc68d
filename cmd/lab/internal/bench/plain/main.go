// Plain is the bridge that one writes in an afternoon: encoding/json into maps, and franz-go.
// It knows only statuses, and writes a smaller event than wabridge does, with no headers.
package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/cmd/lab/internal/bench/yardstick"
)

type object = map[string]any

func main() {
	// ProduceSync sends at once whatever the linger, so no timers are set.
	client, err := kgo.NewClient(kgo.SeedBrokers(os.Getenv("WABRIDGE_KAFKA_BROKERS")), kgo.ProducerLinger(0))
	if err == nil {
		err = client.Ping(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(yardstick.Serve(func(r *http.Request, body []byte) error {
		records, err := split(body)
		if err != nil {
			return err
		}
		return client.ProduceSync(r.Context(), records...).FirstErr()
	}))
}

func split(body []byte) ([]*kgo.Record, error) {
	var webhook object
	if err := json.Unmarshal(body, &webhook); err != nil {
		return nil, err
	}
	var records []*kgo.Record
	receivedAt := time.Now().UTC()
	for _, entry := range objects(webhook["entry"]) {
		for _, change := range objects(entry["changes"]) {
			value, _ := change["value"].(object)
			metadata, _ := value["metadata"].(object)
			topic := fmt.Sprint("whatsapp.", change["field"])
			key := fmt.Append(nil, entry["id"], ":", metadata["phone_number_id"])
			for _, status := range objects(value["statuses"]) {
				id := sha256.Sum256(fmt.Append(nil, status["id"], status["status"], status["timestamp"]))
				event, err := json.Marshal(object{
					"id": hex.EncodeToString(id[:16]), "field": change["field"], "kind": "status", "type": status["status"],
					"waba_id": entry["id"], "phone_number_id": metadata["phone_number_id"], "message_id": status["id"],
					"received_at": receivedAt, "data": status,
				})
				if err != nil {
					return nil, err
				}
				records = append(records, &kgo.Record{Topic: topic, Key: key, Value: event})
			}
		}
	}
	return records, nil
}

func objects(array any) []object {
	items, _ := array.([]any)
	found := make([]object, 0, len(items))
	for _, item := range items {
		if o, ok := item.(object); ok {
			found = append(found, o)
		}
	}
	return found
}
