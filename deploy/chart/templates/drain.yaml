{{- range .Values.spool.drain }}
---
apiVersion: batch/v1
kind: Job
metadata:
  # A Job cannot be changed, so each revision has its own.
  name: {{ include "wabridge.name" $ }}-drain-{{ int . }}-{{ $.Release.Revision }}
  labels: {{- include "wabridge.labels" $ | nindent 4 }}
spec:
  template:
    metadata:
      # Not the bridge's name, or the Services and the disruption budget would select this pod.
      labels: {{- merge (dict "app.kubernetes.io/name" "wabridge-drain") ($.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with $.Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "wabridge.pod" $ | nindent 6 }}
      restartPolicy: OnFailure
      containers:
        - {{- include "wabridge.container" $ | nindent 10 }}
          args: [spool, drain]
      volumes:
        - {{- include "wabridge.filesVolume" $ | nindent 10 }}
        - name: spool
          persistentVolumeClaim:
            claimName: spool-{{ include "wabridge.name" $ }}-{{ int . }}
{{- end }}
