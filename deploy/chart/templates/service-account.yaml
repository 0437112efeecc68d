{{- define "wabridge.account" -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "wabridge.serviceAccount" .root | quote }}
  labels: {{- include "wabridge.labels" .root | nindent 4 }}
  annotations: {{- merge .annotations (.root.Values.serviceAccount.annotations | default dict) | toYaml | nindent 4 }}
{{- end -}}

{{- if include "wabridge.createsAccount" . }}
{{ include "wabridge.account" (dict "root" . "annotations" dict) }}
{{- /* The doctor hook runs before an upgrade creates anything, so it is lent the account. One that stays behind is adopted. */}}
{{- if and .Release.IsUpgrade (not (lookup "v1" "ServiceAccount" .Release.Namespace (include "wabridge.serviceAccount" .))) }}
---
{{ include "wabridge.account" (dict "root" . "annotations" (dict
  "helm.sh/hook" "pre-upgrade" "helm.sh/hook-weight" "-1" "helm.sh/hook-delete-policy" "hook-succeeded"
  "meta.helm.sh/release-name" .Release.Name "meta.helm.sh/release-namespace" .Release.Namespace)) }}
{{- end }}
{{- end }}
