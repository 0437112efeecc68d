"""Prints the message ID of the first records of a topic, as the manual's reader gives them, or why it refuses one."""
import os
import sys

from confluent_kafka import Consumer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.serialization import SerializationError

from reader import event_reader

url, login, topic, count = sys.argv[1:]
read = event_reader(SchemaRegistryClient({"url": url, "basic.auth.user.info": login}))
consumer = Consumer({"bootstrap.servers": os.environ["KAFKA_BROKERS"], "group.id": topic, "enable.auto.commit": False})
consumer.assign([TopicPartition(topic, 0, 0)])
for record in consumer.consume(int(count), timeout=60):
    try:
        print(read(record)["message_id"])
    except SerializationError:
        print("refused")
consumer.close()
