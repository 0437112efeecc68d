# Reaches the branches of the templates that the examples leave out, and gives the bridge every metric.
image: {repository: registry.example.com/wabridge, tag: 20261224, pullPolicy: Always, pullSecrets: [registry]}
brokers: [kafka:9092]
files:
  META_APP_SECRET_FILE: {secret: whatsapp, key: app-secret}
  TLS_CERT_FILE: {secret: whatsapp-tls, key: tls.crt}
  TLS_KEY_FILE: {secret: whatsapp-tls, key: tls.key}
extraEnv:
  - {name: WABRIDGE_META_VERIFY_TOKEN, valueFrom: {secretKeyRef: {name: whatsapp, key: verify-token}}}
  - {name: OTEL_SDK_DISABLED, value: true}
extraVolumes: [{name: store, csi: {driver: secrets-store.csi.k8s.io, readOnly: true}}]
extraVolumeMounts: [{name: store, mountPath: /mnt/store, readOnly: true}]
extraInitContainers: [{name: before, image: example.com/before, volumeMounts: [{name: spool, mountPath: /spool}], securityContext: &restricted {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}}]
extraContainers: [{name: beside, image: example.com/beside, securityContext: *restricted}]
settings:
  YCLOUD_SECRET_FILE: /mnt/store/ycloud-secret
  DEDUPE_WINDOW: 1m
  DEDUPE_MAX_IDS: 2000000
  ARCHIVE_RAW: false
  EXTRA_FIELDS: [one_field, another]
maxBodyMiB: 8
timeouts: {ackSeconds: 15, shutdownDelaySeconds: 0, shutdownDrainSeconds: 120}
spool: {enabled: true, maxSize: 4500Mi, volumeSize: 10G, storageClass: fast, drain: [7, 8]}
autoscaling: {enabled: true, minReplicas: 3, maxReplicas: 7, cpuPercent: 50}
disruptionBudget: {maxUnavailable: 25%}
service: {type: NodePort, port: 443, annotations: {example.com/note: "1"}, externalTrafficPolicy: Local}
ingress: {enabled: true, className: nginx, host: "*.example.com", annotations: {example.com/note: "true"}}
monitoring: {serviceMonitor: true, alerts: true, dashboard: true, labels: {release: prometheus}}
networkPolicy: {enabled: true, adminFrom: [{ipBlock: {cidr: 192.0.2.0/24}}]}
serviceAccountName: bridge
serviceAccount: {annotations: {eks.amazonaws.com/role-arn: "arn:aws:iam::111122223333:role/wabridge"}}
jobAnnotations: {example.com/note: job}
priorityClassName: high
podAnnotations: {example.com/note: "a: b"}
podLabels: {team: chat, app.kubernetes.io/name: must-not-win}
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: dedicated, operator: Exists}]
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms: [{matchExpressions: [{key: disk, operator: In, values: [ssd]}]}]
  podAntiAffinity:
    requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {team: chat}}}]
topologySpreadConstraints: [{topologyKey: rack, maxSkew: 1, whenUnsatisfiable: DoNotSchedule}]
