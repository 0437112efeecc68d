{{- $name := include "wabridge.name" . }}
{{- $admin := dict "name" "WABRIDGE_ADMIN_LISTEN" "value" (printf "%s-admin:8081" $name) }}
{{- $tests := dict
  "doctor" (dict "root" . "args" (list "doctor"))
  "ready" (dict "root" . "args" (list "healthcheck" "--ready") "env" (list $admin)) }}
{{- range $test, $task := $tests }}
---
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}-test-{{ $test }}
  {{- include "wabridge.taskMetadata" (dict "root" $ "task" "test" "annotations" (dict "helm.sh/hook" "test")) | nindent 2 }}
spec: {{- include "wabridge.task" $task | nindent 2 }}
{{- end }}
