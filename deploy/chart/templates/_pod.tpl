{{/* What all pods of the chart have in common. */}}

{{- define "wabridge.pod" -}}
automountServiceAccountToken: {{ .Values.automountServiceAccountToken | default false }}
{{- /* A Service named wabridge would otherwise set WABRIDGE_PORT and the like. */}}
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- $optional := dict "serviceAccountName" (include "wabridge.serviceAccount" .) "initContainers" .Values.extraInitContainers }}
{{- range $name, $value := pick .Values "priorityClassName" "nodeSelector" "tolerations" | merge $optional }}
{{- if $value }}
{{ dict $name $value | toYaml }}
{{- end }}
{{- end }}
{{- end -}}

{{/* The container, but for its settings and mounts. */}}
{{- define "wabridge.program" -}}
name: wabridge
image: {{ printf "%s:%s" .Values.image.repository (include "wabridge.text" .Values.image.tag) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
resources: {{- toYaml .Values.resources | nindent 2 }}
securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}
{{- end -}}

{{- define "wabridge.container" -}}
{{ include "wabridge.program" . }}
env:
  {{- /* First, so that a setting may refer to one as $(NAME). */}}
  {{- range .Values.extraEnv }}
  - {{ hasKey . "value" | ternary (dict "value" (include "wabridge.text" .value)) dict | merge (omit . "value") | toJson }}
  {{- end }}
  {{- range $name, $value := include "wabridge.settings" . | fromJson }}
  - name: WABRIDGE_{{ $name }}
    value: {{ toJson $value }}
  {{- end }}
{{- with .Values.extraEnvFrom }}
envFrom: {{- toYaml . | nindent 2 }}
{{- end }}
volumeMounts:
  {{- if .Values.files }}
  {{- /* One folder and no subPath, so that a changed Secret reaches a running pod. */}}
  - {name: files, mountPath: /etc/wabridge, readOnly: true}
  {{- end }}
  {{- if .Values.spool.enabled }}
  - {name: spool, mountPath: /var/lib/wabridge}
  {{- end }}
  {{- $hasTmp := false }}
  {{- range .Values.extraVolumeMounts }}
  {{- $hasTmp = or $hasTmp (eq (clean .mountPath) "/tmp") }}
  - {{ toJson . }}
  {{- end }}
  {{- if not $hasTmp }}
  {{- /* `wabridge find` sorts many matches there. */}}
  - {name: wabridge-tmp, mountPath: /tmp}
  {{- end }}
{{- end -}}

{{/* .spool is the source of that volume, unless the StatefulSet adds it. */}}
{{- define "wabridge.volumes" -}}
{{- $values := .root.Values -}}
- {name: wabridge-tmp, emptyDir: {}}
{{- if and $values.spool.enabled .spool }}
- {{ merge (dict "name" "spool") .spool | toJson }}
{{- end }}
{{- with $values.files }}
- name: files
  projected:
    defaultMode: 0440
    sources:
      {{- range $name, $file := . }}
      - {{ hasKey $file "secret" | ternary "secret" "configMap" }}:
          name: {{ $file.secret | default $file.configMap | quote }}
          items:
            - {key: {{ quote $file.key }}, path: {{ $name }}}
      {{- end }}
{{- end }}
{{- range $values.extraVolumes }}
- {{ toJson . }}
{{- end }}
{{- end -}}
