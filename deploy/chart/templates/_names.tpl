{{/* Always holds "wabridge", by which the alerts know the job. Short enough for the suffixes that pods and Jobs get. */}}
{{- define "wabridge.name" -}}
{{- $release := .Release.Name | replace "." "-" -}}
{{- if gt (len $release) 36 -}}
{{- $release = printf "%s-%s" (trunc 29 $release) (sha256sum $release | trunc 6) -}}
{{- end -}}
{{- contains "wabridge" $release | ternary $release (printf "%s-wabridge" $release) -}}
{{- end -}}

{{- define "wabridge.selector" -}}
app.kubernetes.io/name: wabridge
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "wabridge.labels" -}}
{{ include "wabridge.selector" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{- define "wabridge.kind" -}}
{{- .Values.spool.enabled | ternary "StatefulSet" "Deployment" -}}
{{- end -}}
