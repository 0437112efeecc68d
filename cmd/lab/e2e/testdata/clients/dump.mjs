// dump.mjs COUNT TOPIC... prints that many records as JSON lines.
import { Kafka, logLevel } from "kafkajs";

const [count, ...topics] = process.argv.slice(2);
const kafka = new Kafka({ brokers: process.env.KAFKA_BROKERS.split(","), logLevel: logLevel.NOTHING });
const consumer = kafka.consumer({ groupId: process.env.KAFKA_GROUP });

await consumer.connect();
await consumer.subscribe({ topics, fromBeginning: true });
await new Promise((resolve, reject) => {
  let left = Number(count);
  consumer.on(consumer.events.CRASH, ({ payload }) => payload.restart || reject(payload.error));
  const eachMessage = async ({ topic, partition, message: { offset, key, value, headers } }) => {
    const texts = Object.fromEntries(Object.entries(headers).map(([name, bytes]) => [name, `${bytes}`]));
    console.log(JSON.stringify({ topic, partition, offset: Number(offset), key: `${key}`, value: `${value}`, headers: texts }));
    if (--left === 0) resolve();
  };
  consumer.run({ eachMessage }).catch(reject);
});
await consumer.disconnect();
