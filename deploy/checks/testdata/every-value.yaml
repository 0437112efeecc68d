# Reaches the branches of the templates that the examples leave out, and gives the bridge every metric.
image: {repository: registry.example.com/wabridge, tag: "1", pullPolicy: Always, pullSecrets: [registry]}
brokers: [kafka:9092]
files:
  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
  META_VERIFY_TOKEN_FILE: {secret: whatsapp, key: verify-token}
  TLS_CERT_FILE: {secret: whatsapp-tls, key: tls.crt}
  TLS_KEY_FILE: {secret: whatsapp-tls, key: tls.key}
settings:
  DEDUPE_WINDOW: 1m
  DEDUPE_MAX_IDS: 2000000
  ARCHIVE_RAW: false
  EXTRA_FIELDS: [one_field, another]
maxBodyMiB: 8
timeouts: {ackSeconds: 15, shutdownDelaySeconds: 0, shutdownDrainSeconds: 120}
spool: {enabled: true, maxGiB: 5, volumeGiB: 10, storageClass: fast, drain: [7, 8]}
autoscaling: {enabled: true, minReplicas: 3, maxReplicas: 7, cpuPercent: 50}
disruptionBudget: {maxUnavailable: 25%}
service: {type: NodePort, port: 443, annotations: {example.com/note: "1"}, externalTrafficPolicy: Local}
ingress: {enabled: true, className: nginx, host: "*.example.com", annotations: {example.com/note: "true"}}
monitoring: {serviceMonitor: true, alerts: true, dashboard: true, labels: {release: prometheus}}
serviceAccountName: bridge
priorityClassName: high
podAnnotations: {example.com/note: "a: b"}
podLabels: {team: chat, app.kubernetes.io/name: must-not-win}
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: dedicated, operator: Exists}]
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms: [{matchExpressions: [{key: disk, operator: In, values: [ssd]}]}]
topologySpreadConstraints: [{topologyKey: rack, maxSkew: 1, whenUnsatisfiable: DoNotSchedule}]
