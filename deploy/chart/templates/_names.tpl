{{/* Always holds "wabridge", by which the alerts know the job. Short enough for the suffixes that pods and Jobs get. */}}
{{- define "wabridge.name" -}}
{{- $release := .Release.Name | replace "." "-" -}}
{{- if gt (len $release) 36 -}}
{{- $release = printf "%s-%s" (trunc 29 $release) (sha256sum $release | trunc 6) -}}
{{- end -}}
{{- $name := contains "wabridge" $release | ternary $release (printf "%s-wabridge" $release) -}}
{{- /* Most clusters want a Service's name to start with a letter. Where one did not, the name stays, and with it the claims. */ -}}
{{- if and (regexMatch `^\d` $name) (not (lookup "v1" "Service" .Release.Namespace $name)) -}}
{{- $name = printf "wabridge-%s" $release -}}
{{- end -}}
{{- $name -}}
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

{{- define "wabridge.createsAccount" -}}
{{- if or (.Values.serviceAccount).create (.Values.serviceAccount).annotations }}true{{ end -}}
{{- end -}}

{{/* Empty for the namespace's default account. */}}
{{- define "wabridge.serviceAccount" -}}
{{- .Values.serviceAccountName | default (and (include "wabridge.createsAccount" .) (include "wabridge.name" .)) -}}
{{- end -}}
