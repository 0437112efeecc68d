{{- $labels := merge (include "wabridge.labels" . | fromYaml) (.Values.monitoring.labels | default dict) | toYaml }}
{{- if .Values.monitoring.serviceMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- $labels | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "wabridge.selector" . | nindent 6 }}
      app.kubernetes.io/component: admin
  endpoints:
    - port: admin
      interval: 30s
{{- end }}
{{- if .Values.monitoring.alerts }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- $labels | nindent 4 }}
{{- $alerts := .Files.Get "monitoring/alerts.yaml" | fromYaml }}
{{- with $page := .Values.monitoring.runbookURL }}
{{- range $alerts.groups }}
{{- range .rules }}{{ $_ := set .annotations "runbook_url" (printf "%s#%s" $page (lower .alert)) }}{{ end }}
{{- end }}
{{- end }}
spec: {{- toYaml $alerts | nindent 2 }}
{{- end }}
{{- if .Values.monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "wabridge.name" . }}-dashboard
  labels:
    {{- $labels | nindent 4 }}
    grafana_dashboard: "1"
data:
  wabridge.json: | {{- .Files.Get "monitoring/dashboard.json" | nindent 4 }}
{{- end }}
