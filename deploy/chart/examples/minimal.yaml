# Meta's webhooks to a Kafka with no login. While Kafka is down the answer is 503, and Meta retries.
image:
  repository: registry.example.com/wabridge
  tag: 1.0.0
brokers: [kafka-bootstrap.kafka:9092]
files:
  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
ingress:
  enabled: true
  className: nginx
  host: whatsapp.example.com
  tlsSecret: whatsapp-tls
