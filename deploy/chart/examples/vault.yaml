# No Kubernetes Secret: Vault's agent writes the files. The ingress shares its host, so the routes lie under /wa.
image:
  repository: registry.example.com/wabridge
  tag: 1.0.0
brokers: [kafka-bootstrap.kafka:9092]
settings:
  META_APP_SECRET_FILE: /vault/secrets/app-secret
  META_VERIFY_TOKEN_FILE: /vault/secrets/verify-token
  BASE_PATH: /wa
podAnnotations:
  vault.hashicorp.com/agent-inject: "true"
  vault.hashicorp.com/role: wabridge
  vault.hashicorp.com/agent-inject-secret-app-secret: secret/data/whatsapp
  vault.hashicorp.com/agent-inject-template-app-secret: '{{ with secret "secret/data/whatsapp" }}{{ .Data.data.app_secret }}{{ end }}'
  vault.hashicorp.com/agent-inject-secret-verify-token: secret/data/whatsapp
  vault.hashicorp.com/agent-inject-template-verify-token: '{{ with secret "secret/data/whatsapp" }}{{ .Data.data.verify_token }}{{ end }}'
serviceAccount:
  create: true
automountServiceAccountToken: true
ingress:
  enabled: true
  className: nginx
  host: api.example.com
  tlsSecret: api-tls
