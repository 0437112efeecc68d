{{- if .Values.spool.drain }}
{{- $name := include "wabridge.name" . }}
{{- $claims := include "wabridge.claims" . | fromJson }}
{{- /* A drain needs the spool's settings even when the spool is being turned off. */}}
{{- $withSpool := dict "Release" .Release "Values" (mergeOverwrite (toJson .Values | fromJson) (dict "spool" (dict "enabled" true))) }}
{{- range .Values.spool.drain }}
{{- if or (not $claims.seen) (hasKey $claims.sizes (int . | toString)) }}
{{- $claim := printf "spool-%s-%d" $name (int .) }}
---
apiVersion: batch/v1
kind: Job
metadata:
  # Each revision has its own, since a Job cannot be changed, and its success says nothing of a volume that was used since.
  name: {{ $name }}-drain-{{ int . }}-{{ $.Release.Revision }}
  labels:
    {{- include "wabridge.labels" $ | nindent 4 }}
    app.kubernetes.io/component: drain
  annotations:
    wabridge/claim: {{ $claim }}
spec:
  # It never gives up. A try waits an hour for Kafka, so that an outage leaves few failed pods.
  backoffLimit: 2147483647
  template:
    metadata: {{- include "wabridge.taskMetadata" (dict "root" $ "task" "drain") | nindent 6 }}
    spec: {{- include "wabridge.task" (dict "root" $withSpool "args" (list "spool" "drain" "--timeout=1h") "claim" $claim) | nindent 6 }}
{{- end }}
{{- end }}
{{- end }}
