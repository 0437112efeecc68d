"""dump.py COUNT TOPIC... prints that many records as JSON lines."""

import json
import os
import sys

from confluent_kafka import Consumer, KafkaException

consumer = Consumer({
    "bootstrap.servers": os.environ["KAFKA_BROKERS"],
    "group.id": os.environ["KAFKA_GROUP"],
    "auto.offset.reset": "earliest",
})
consumer.subscribe(sys.argv[2:])
for _ in range(int(sys.argv[1])):
    record = consumer.poll()
    if record.error():
        raise KafkaException(record.error())
    print(json.dumps({
        "topic": record.topic(),
        "partition": record.partition(),
        "offset": record.offset(),
        "key": record.key().decode(),
        "value": record.value().decode(),
        "headers": {name: value.decode() for name, value in record.headers()},
    }))
consumer.close()
