{{- include "wabridge.checkValues" . -}}
{{- $withClaims := dict "Release" .Release "Values" .Values "claims" (include "wabridge.claims" . | fromJson) -}}
{{- include "wabridge.checkSpool" $withClaims -}}
{{- include "wabridge.checkSettings" . -}}
{{- $replicas := include "wabridge.replicas" $withClaims -}}
apiVersion: apps/v1
kind: {{ include "wabridge.kind" . }}
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- include "wabridge.labels" . | nindent 4 }}
  {{- if $replicas }}
  annotations: {wabridge/sets-replicas: "true"}
  {{- end }}
spec:
  {{- with $replicas }}
  replicas: {{ . }}
  {{- end }}
  selector:
    matchLabels: {{- include "wabridge.selector" . | nindent 6 }}
  {{- if .Values.spool.enabled }}
  serviceName: {{ include "wabridge.name" . }}-admin
  # A pod whose spool is full is not ready, and must not keep the next from starting.
  podManagementPolicy: Parallel
  # A volume may hold webhooks that were answered 200 and are nowhere else.
  persistentVolumeClaimRetentionPolicy: {whenDeleted: Retain, whenScaled: Retain}
  volumeClaimTemplates:
    - metadata:
        name: spool
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.spool.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests:
            storage: {{ include "wabridge.volumeSize" . | quote }}
  {{- else }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  {{- end }}
  template:
    metadata:
      labels: {{- merge (include "wabridge.selector" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "wabridge.pod" . | nindent 6 }}
      {{- with .Values.timeouts }}
      terminationGracePeriodSeconds: {{ add .shutdownDelaySeconds .ackSeconds .shutdownDrainSeconds 10 }}
      {{- end }}
      {{- with .Values.affinity }}
      affinity: {{- toYaml . | nindent 8 }}
      {{- end }}
      topologySpreadConstraints:
        {{- with .Values.topologySpreadConstraints }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "wabridge.selector" $ | nindent 14 }}
        {{- end }}
        {{- end }}
      containers:
        - {{- include "wabridge.container" . | nindent 10 }}
          ports:
            - {name: webhooks, containerPort: 8080}
            - {name: admin, containerPort: 8081}
          # Time to open a large spool.
          startupProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 2
            failureThreshold: 90
          # Never /readyz: a restart does not bring Kafka back.
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 5
            timeoutSeconds: 3
        {{- range .Values.extraContainers }}
        - {{ toJson . }}
        {{- end }}
      volumes: {{- include "wabridge.volumes" (dict "root" .) | nindent 8 }}
