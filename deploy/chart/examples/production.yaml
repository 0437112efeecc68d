# Every provider, a spool, a Kafka with TLS and SCRAM, and monitoring.
image:
  repository: registry.example.com/wabridge
  tag: 1.0.0
brokers: [kafka-0.kafka:9093, kafka-1.kafka:9093, kafka-2.kafka:9093]
files:
  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
  ENABLEX_PASSWORD_FILE: {secret: whatsapp, key: enablex-password}
  YCLOUD_SECRET_FILE: {secret: whatsapp, key: ycloud-secret}
  RELAY_TOKEN_FILE: {secret: whatsapp, key: relay-token}
  TWILIO_AUTH_TOKEN_FILE: {secret: whatsapp, key: twilio-auth-token}
  INFOBIP_PASSWORD_FILE: {secret: whatsapp, key: infobip-password}
  NUMBERS_FILE: {configMap: whatsapp, key: numbers}
  KAFKA_TLS_CA_FILE: {secret: kafka-ca, key: ca.crt}
  KAFKA_SASL_PASSWORD_FILE: {secret: kafka-user, key: password}
settings:
  ENABLEX_USERNAME: enablex
  INFOBIP_USERNAME: infobip
  PUBLIC_URL: https://whatsapp.example.com
  KAFKA_TLS: true
  KAFKA_SASL_MECHANISM: SCRAM-SHA-512
  KAFKA_SASL_USERNAME: wabridge
  TOPIC_REPLICAS: 3
  DEDUPE_WINDOW: 10m
replicas: 3
spool:
  enabled: true
ingress:
  enabled: true
  className: nginx
  host: whatsapp.example.com
  tlsSecret: whatsapp-tls
networkPolicy:
  enabled: true
monitoring:
  serviceMonitor: true
  alerts: true
  dashboard: true
