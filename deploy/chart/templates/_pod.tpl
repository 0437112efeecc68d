{{/* What the bridge's pods and the Jobs that drain a spool have in common. */}}

{{- define "wabridge.pod" -}}
automountServiceAccountToken: false
{{- /* A Service named wabridge would otherwise set WABRIDGE_PORT and the like. */}}
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $name, $value := pick .Values "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
{{- if $value }}
{{ dict $name $value | toYaml }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "wabridge.container" -}}
name: wabridge
image: {{ printf "%s:%s" .Values.image.repository .Values.image.tag | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
resources: {{- toYaml .Values.resources | nindent 2 }}
securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}
env:
  {{- range $name, $value := include "wabridge.settings" . | fromYaml }}
  - name: WABRIDGE_{{ $name }}
    value: {{ quote $value }}
  {{- end }}
volumeMounts:
  {{- /* One folder and no subPath, so that a changed Secret reaches a running pod. */}}
  - name: files
    mountPath: /etc/wabridge
    readOnly: true
  {{- if .Values.spool.enabled }}
  - name: spool
    mountPath: /var/lib/wabridge
  {{- end }}
{{- end -}}

{{- define "wabridge.filesVolume" -}}
name: files
projected:
  defaultMode: 0440
  sources:
    {{- range $name, $file := .Values.files }}
    - {{ hasKey $file "secret" | ternary "secret" "configMap" }}:
        name: {{ $file.secret | default $file.configMap | quote }}
        items:
          - {key: {{ quote $file.key }}, path: {{ $name }}}
    {{- end }}
{{- end -}}

{{- define "wabridge.settings" -}}
KAFKA_BROKERS: {{ join "," .Values.brokers | quote }}
MAX_BODY_BYTES: {{ int .Values.maxBodyMiB }}MiB
ACK_TIMEOUT: {{ int .Values.timeouts.ackSeconds }}s
SHUTDOWN_DELAY: {{ int .Values.timeouts.shutdownDelaySeconds }}s
SHUTDOWN_DRAIN: {{ int .Values.timeouts.shutdownDrainSeconds }}s
{{- if .Values.spool.enabled }}
{{- /* The volume's root belongs to root, and the spool wants a folder of its own. */}}
SPOOL_DIR: /var/lib/wabridge/spool
SPOOL_MAX_BYTES: {{ int .Values.spool.maxGiB }}GiB
{{- end }}
{{- range $name, $_ := .Values.files }}
{{ $name }}: /etc/wabridge/{{ $name }}
{{- end }}
{{- range $name, $value := .Values.settings }}
{{- if kindIs "slice" $value }}
{{ $name }}: {{ join "," $value | quote }}
{{- else if kindIs "string" $value }}
{{ $name }}: {{ quote $value }}
{{- else }}
{{- /* quote alone would write a million as 1e+06. */}}
{{ $name }}: {{ toJson $value | quote }}
{{- end }}
{{- end }}
{{- end -}}
