{{- $name := include "wabridge.name" . }}
{{- $metadata := include "wabridge.taskMetadata" (list . "test" (dict "helm.sh/hook" "test")) -}}
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}-test-doctor
  {{- $metadata | nindent 2 }}
spec: {{- include "wabridge.doctor" . | nindent 2 }}
---
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}-test-ready
  {{- $metadata | nindent 2 }}
spec:
  {{- include "wabridge.pod" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - {{- include "wabridge.program" . | nindent 6 }}
      args: [healthcheck, --ready]
      env:
        - {name: WABRIDGE_ADMIN_LISTEN, value: "{{ $name }}-admin:8081"}
  volumes: {{- include "wabridge.volumes" (list . (dict "emptyDir" dict)) | nindent 4 }}
