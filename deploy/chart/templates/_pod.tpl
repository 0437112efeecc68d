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
{{- range $name, $value := pick .Values "priorityClassName" "nodeSelector" "tolerations" "affinity" | merge $optional }}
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

{{/* Takes a list of the root and the spool's source, which is empty where the StatefulSet adds it. */}}
{{- define "wabridge.volumes" -}}
{{- $values := (first .).Values -}}
- {name: wabridge-tmp, emptyDir: {}}
{{- if and $values.spool.enabled (last .) }}
- {{ merge (dict "name" "spool") (last .) | toJson }}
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

{{/* Takes a list of the root, what the pod is for, and annotations. The name is not the bridge's, or the Services would select the pod. */}}
{{- define "wabridge.taskMetadata" -}}
{{- $values := (first .).Values -}}
{{- $own := dict "app.kubernetes.io/name" (printf "wabridge-%s" (index . 1)) "app.kubernetes.io/instance" (first .).Release.Name -}}
labels: {{- merge $own ($values.podLabels | default dict) | toYaml | nindent 2 }}
annotations: {{- merge dict (last .) ($values.jobAnnotations | default dict) ($values.podAnnotations | default dict) | toYaml | nindent 2 }}
{{- end -}}

{{/* The spec of a pod that runs one command with the bridge's settings. Takes a list of the root, the arguments and the spool's volume. */}}
{{- define "wabridge.task" -}}
{{- $root := first . -}}
{{ include "wabridge.pod" $root }}
{{- /* A pod that is restarted in place is deleted, with its log, when its Job ends. */}}
restartPolicy: Never
containers:
  - {{- include "wabridge.container" $root | nindent 4 }}
    args: {{ index . 1 | toJson }}
volumes: {{- include "wabridge.volumes" (list $root (last .)) | nindent 2 }}
{{- end -}}

{{/* The claims are in use, so doctor gets an empty folder in their place. */}}
{{- define "wabridge.doctor" -}}
{{- include "wabridge.task" (list . (list "doctor") (dict "emptyDir" dict)) -}}
{{- end -}}
