image:
  # Both are required. No image is published: build deploy/Dockerfile and push it to your registry.
  repository: ""
  # Quote one such as "1.0" or "007", which YAML would read as another number.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of existing Secrets.
  pullSecrets: []

# Required: host:port of one or more Kafka brokers.
brokers: []

# Settings that are read from files, named without WABRIDGE_. Each is a key of an existing Secret or
# ConfigMap. One provider's credential is required, here or in one of the ways below.
files: {}
#  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
#  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
#  NUMBERS_FILE: {configMap: whatsapp, key: numbers}

# Any other setting of docs/settings.md, named without WABRIDGE_. Secrets are refused here, but not
# the path of a file that Vault or a CSI driver writes.
settings: {}
#  TOPIC_REPLICAS: 3
#  EXTRA_FIELDS: [one_field, another]
#  META_APP_SECRET_FILE: /vault/secrets/app-secret

# Refuse the settings that the bridge would. Turn it off for an image that takes more than this chart knows.
checkSettings: true

# As in a pod's manifest. They go into every pod of the chart.
extraEnv: []
#  - {name: OTEL_EXPORTER_OTLP_ENDPOINT, value: "http://collector:4318"}
extraEnvFrom: []
extraVolumes: []
extraVolumeMounts: []
# With restartPolicy: Always, the place for a helper that Kafka's login needs, such as a token server.
extraInitContainers: []
# Only beside the bridge, since they would keep a Job from ending.
extraContainers: []

# MAX_BODY_BYTES, and the ingress's limit with it. Meta sends up to 3 MB.
maxBodyMiB: 4

# ACK_TIMEOUT, SHUTDOWN_DELAY and SHUTDOWN_DRAIN. The pod's grace period is their sum and 10 s more.
timeouts:
  ackSeconds: 5
  shutdownDelaySeconds: 5
  shutdownDrainSeconds: 15

# Keeps answering 200 while Kafka is down. Makes the workload a StatefulSet, with a volume for each pod.
spool:
  enabled: false
  # SPOOL_MAX_BYTES for each pod, such as 1800Mi. Empty: 1Gi, or maxGiB of an older values file.
  maxSize: ""
  # More than maxSize: leave a tenth to the file system. Empty: 2Gi, or volumeGiB of an older values file.
  volumeSize: ""
  # Empty: the cluster's default.
  storageClass: ""
  # Ordinals of pods that go. Each gets a Job that writes what its volume holds to Kafka.
  drain: []
  # Refuse an upgrade that would leave a volume with no pod and no drain, or too small for its spool.
  # Whoever runs Helm must be allowed to list the namespace's PersistentVolumeClaims.
  checkClaims: true

doctor:
  # Run `wabridge doctor` with the new image and values, and upgrade only if it passes.
  # Turn it off for an upgrade while Kafka is down.
  beforeUpgrade: true

replicas: 2

autoscaling:
  # With the spool on it only scales up, since a pod that goes may leave webhooks on its volume.
  enabled: false
  minReplicas: 2
  maxReplicas: 6
  # Of the CPU request.
  cpuPercent: 70

disruptionBudget:
  enabled: true
  maxUnavailable: 1

# No CPU limit: throttling would show as slow answers. The bridge fits Go's heap to the memory limit.
resources:
  requests: {cpu: 250m, memory: 128Mi}
  limits: {memory: 512Mi}

# Carries webhooks only. The admin port has a headless Service of its own.
service:
  type: ClusterIP
  port: 80
  annotations: {}
  # Local keeps the sender's address on a LoadBalancer or NodePort, as META_ALLOW_CIDRS needs.
  externalTrafficPolicy: ""

# Routes /webhook, under BASE_PATH if that is set, and nothing else.
ingress:
  enabled: false
  # Needed unless the cluster has a default IngressClass.
  className: ""
  host: ""
  # An existing TLS Secret. Leave it empty if TLS ends before the ingress.
  tlsSecret: ""
  annotations: {}

# Keeps the admin port to these peers and `helm test`. Webhooks may come from anywhere.
networkPolicy:
  enabled: false
  adminFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}

monitoring:
  # These two need the Prometheus operator. The alerts cover every release, so turn them on in one.
  serviceMonitor: false
  alerts: false
  # Where your team reads docs/operating.md. Gives each alert a runbook_url.
  runbookURL: ""
  # What your Prometheus selects them by.
  labels: {}
  # A ConfigMap labelled for Grafana's dashboard sidecar.
  dashboard: false

# An existing account, or the name of the one that the chart creates.
serviceAccountName: ""
serviceAccount:
  create: false
  # For a cloud login, such as eks.amazonaws.com/role-arn. Any implies create.
  annotations: {}
# The bridge never calls the Kubernetes API, but Vault's agent logs in with this token.
automountServiceAccountToken: false

priorityClassName: ""
podAnnotations: {}
# Laid over podAnnotations in pods that must end: drains, the doctor hook and `helm test`.
jobAnnotations:
  vault.hashicorp.com/agent-pre-populate-only: "true"
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
# Empty: spread over nodes and zones where that is possible.
topologySpreadConstraints: []

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  # Otherwise every start would open the spool's files to the group.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
