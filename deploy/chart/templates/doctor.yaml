{{- /* With a spool, a pod that cannot reach Kafka is ready, so probes alone would let it replace a good one. */}}
{{- if dig "beforeUpgrade" true (.Values.doctor | default dict) }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "wabridge.name" . }}-doctor
  labels:
    {{- include "wabridge.labels" . | nindent 4 }}
    app.kubernetes.io/component: doctor
  annotations:
    # Not pre-rollback: when that fails, Helm leaves the release pending, and refuses every upgrade.
    helm.sh/hook: pre-upgrade
    # One that failed stays, for its log.
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
    helm.sh/hook-output-log-policy: hook-failed
spec:
  backoffLimit: 0
  template:
    metadata: {{- include "wabridge.taskMetadata" (dict "root" . "task" "doctor") | nindent 6 }}
    spec: {{- include "wabridge.task" (dict "root" . "args" (list "doctor")) | nindent 6 }}
{{- end }}
