{{/* The pods that must end: drains, the doctor hook and the tests. */}}

{{/* The name is not the bridge's, or the Services would select the pod. */}}
{{- define "wabridge.taskMetadata" -}}
{{- $values := .root.Values -}}
{{- $own := dict "app.kubernetes.io/name" (printf "wabridge-%s" .task) "app.kubernetes.io/instance" .root.Release.Name -}}
labels: {{- merge $own ($values.podLabels | default dict) | toYaml | nindent 2 }}
annotations: {{- merge dict (.annotations | default dict) ($values.jobAnnotations | default dict) ($values.podAnnotations | default dict) | toYaml | nindent 2 }}
{{- end -}}

{{/*
The spec of a pod that runs wabridge with .args. It has the bridge's settings, or only .env. Its spool is .claim, or an empty folder.
*/}}
{{- define "wabridge.task" -}}
{{ include "wabridge.pod" .root }}
{{- /* What spreads the bridges over the nodes could leave this pod none. */}}
{{- with omit (.root.Values.affinity | default dict) "podAntiAffinity" }}
affinity: {{- toYaml . | nindent 2 }}
{{- end }}
{{- /* A pod that is restarted in place is deleted, with its log, when its Job ends. */}}
restartPolicy: Never
containers:
  - args: {{ toJson .args }}
    {{- if .env }}
    {{- include "wabridge.program" .root | nindent 4 }}
    env: {{ toJson .env }}
    {{- else }}
    {{- include "wabridge.container" .root | nindent 4 }}
    {{- end }}
{{- $spool := empty .claim | ternary (dict "emptyDir" dict) (dict "persistentVolumeClaim" (dict "claimName" .claim)) }}
volumes: {{- include "wabridge.volumes" (dict "root" .root "spool" $spool) | nindent 2 }}
{{- end -}}
