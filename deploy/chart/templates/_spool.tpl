{{/* Both are quantities. The bridge's own spelling, as in 4GiB, is taken too. */}}
{{- define "wabridge.maxSize" -}}
{{- include "wabridge.text" (.Values.spool.maxSize | default (printf "%vGi" (.Values.spool.maxGiB | default 1))) | trimSuffix "B" -}}
{{- end -}}

{{- define "wabridge.volumeSize" -}}
{{- include "wabridge.text" (.Values.spool.volumeSize | default (printf "%vGi" (.Values.spool.volumeGiB | default 2))) | trimSuffix "B" -}}
{{- end -}}

{{/* A quantity in whole bytes. The API server writes one that has a fraction in thousandths, as in 1932735283200m. */}}
{{- define "wabridge.bytes" -}}
{{- include "wabridge.amount" (dict "units" "size" "text" (trimSuffix "m" .)) | mulf (hasSuffix "m" . | ternary 0.001 1) | int64 -}}
{{- end -}}

{{/* How many pods with a spool may run. */}}
{{- define "wabridge.spoolPods" -}}
{{- $most := .Values.autoscaling.enabled | ternary .Values.autoscaling.maxReplicas .Values.replicas -}}
{{- .Values.spool.enabled | ternary $most 0 | int -}}
{{- end -}}

{{/*
The release's claims in the cluster, as JSON:
  seen     false where there is no cluster to ask, as in `helm template`
  sizes    the size of each by its ordinal, but for those that are being deleted
  deleted  the names of those
  unbound  the names of the ones that have no volume
*/}}
{{- define "wabridge.claims" -}}
{{- $prefix := printf "spool-%s-" (include "wabridge.name" .) -}}
{{- $all := dict -}}
{{- if dig "checkClaims" true .Values.spool }}{{ $all = lookup "v1" "PersistentVolumeClaim" .Release.Namespace "" }}{{ end -}}
{{- $sizes := dict }}{{ $deleted := list }}{{ $unbound := list -}}
{{- range $all.items -}}
  {{- $name := .metadata.name -}}
  {{- if regexMatch (printf `^%s\d+$` $prefix) $name -}}
    {{- if .metadata.deletionTimestamp -}}
      {{- $deleted = append $deleted $name -}}
    {{- else -}}
      {{- $_ := set $sizes (trimPrefix $prefix $name) (dig "status" "capacity" "storage" .spec.resources.requests.storage .) -}}
      {{- if not .spec.volumeName }}{{ $unbound = append $unbound $name }}{{ end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- dict "seen" (not (empty $all)) "sizes" $sizes "deleted" $deleted "unbound" $unbound | toJson -}}
{{- end -}}
