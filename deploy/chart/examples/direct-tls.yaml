# No ingress: a TCP load balancer, with TLS ending in the bridge, which can then check Meta's client certificate.
image:
  repository: registry.example.com/wabridge
  tag: 1.0.0
brokers: [kafka-bootstrap.kafka:9092]
files:
  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
  META_CLIENT_CA_FILE: {configMap: meta-ca, key: ca.crt}
  TLS_CERT_FILE: {secret: whatsapp-tls, key: tls.crt}
  TLS_KEY_FILE: {secret: whatsapp-tls, key: tls.key}
service:
  type: LoadBalancer
  port: 443
  externalTrafficPolicy: Local
autoscaling:
  enabled: true
