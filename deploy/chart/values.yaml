image:
  # Both are required. No image is published: build deploy/Dockerfile and push it to your registry.
  repository: ""
  tag: ""
  pullPolicy: IfNotPresent
  # Names of existing Secrets.
  pullSecrets: []

# Required: host:port of one or more Kafka brokers.
brokers: []

# Settings that are read from files, named without WABRIDGE_. Each is a key of an existing Secret or
# ConfigMap. One provider's credential is required.
files: {}
#  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
#  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
#  NUMBERS_FILE: {configMap: whatsapp, key: numbers}

# Any other setting of docs/settings.md, named without WABRIDGE_. Secrets are refused here.
settings: {}
#  TOPIC_REPLICAS: 3
#  EXTRA_FIELDS: [one_field, another]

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
  # SPOOL_MAX_BYTES, for each pod.
  maxGiB: 1
  # More than maxGiB. Kubernetes does not let this or the class change in an upgrade.
  volumeGiB: 2
  # Empty: the cluster's default.
  storageClass: ""
  # Ordinals of pods that were scaled away. Each gets a Job that writes what its volume holds to Kafka.
  drain: []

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

# Routes /webhook and nothing else.
ingress:
  enabled: false
  className: ""
  host: ""
  # An existing TLS Secret. Leave it empty if TLS ends before the ingress.
  tlsSecret: ""
  annotations: {}

monitoring:
  # These two need the Prometheus operator. The alerts cover every release, so turn them on in one.
  serviceMonitor: false
  alerts: false
  # What your Prometheus selects them by.
  labels: {}
  # A ConfigMap labelled for Grafana's dashboard sidecar.
  dashboard: false

# An existing account. The bridge never calls the Kubernetes API.
serviceAccountName: ""
priorityClassName: ""
podAnnotations: {}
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
