{{- if .Values.autoscaling.enabled }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- include "wabridge.labels" . | nindent 4 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: {{ include "wabridge.kind" . }}
    name: {{ include "wabridge.name" . }}
  minReplicas: {{ int .Values.autoscaling.minReplicas }}
  maxReplicas: {{ int .Values.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ int .Values.autoscaling.cpuPercent }}}
  {{- if .Values.spool.enabled }}
  # The autoscaler cannot tell whether a pod's spool is empty.
  behavior:
    scaleDown: {selectPolicy: Disabled}
  {{- end }}
{{- end }}
