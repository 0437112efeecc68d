{{- define "wabridge.maxSize" -}}
{{- include "wabridge.text" (.Values.spool.maxSize | default (printf "%vGi" (.Values.spool.maxGiB | default 1))) -}}
{{- end -}}

{{- define "wabridge.volumeSize" -}}
{{- include "wabridge.text" (.Values.spool.volumeSize | default (printf "%vGi" (.Values.spool.volumeGiB | default 2))) -}}
{{- end -}}

{{/* A quantity in whole bytes. The API server writes one that has a fraction in thousandths, as in 1932735283200m. */}}
{{- define "wabridge.bytes" -}}
{{- include "wabridge.amount" (list "size" (trimSuffix "m" .)) | float64 | mulf (hasSuffix "m" . | ternary 0.001 1) | int64 -}}
{{- end -}}

{{/* The value that decides how many pods may run. */}}
{{- define "wabridge.mostPodsValue" -}}
{{- .Values.autoscaling.enabled | ternary "autoscaling.maxReplicas" "replicas" -}}
{{- end -}}

{{- define "wabridge.mostPods" -}}
{{- .Values.autoscaling.enabled | ternary .Values.autoscaling.maxReplicas .Values.replicas | int -}}
{{- end -}}

{{/*
The release's claims in the cluster, as JSON. `seen` is false where there is no cluster to ask, as in `helm template`.
`kept` gives the size of each by its ordinal, and `going` lists the names of those that are being deleted.
*/}}
{{- define "wabridge.claims" -}}
{{- $prefix := printf "spool-%s-" (include "wabridge.name" .) -}}
{{- $all := dict -}}
{{- if dig "checkClaims" true .Values.spool }}{{ $all = lookup "v1" "PersistentVolumeClaim" .Release.Namespace "" }}{{ end -}}
{{- $kept := dict }}{{ $going := list -}}
{{- range $all.items -}}
  {{- if not (regexMatch (printf `^%s\d+$` $prefix) .metadata.name) -}}
  {{- else if .metadata.deletionTimestamp -}}
    {{- $going = append $going .metadata.name -}}
  {{- else -}}
    {{- $_ := set $kept (trimPrefix $prefix .metadata.name) (dig "status" "capacity" "storage" .spec.resources.requests.storage .) -}}
  {{- end -}}
{{- end -}}
{{- dict "seen" (not (empty $all)) "kept" $kept "going" $going | toJson -}}
{{- end -}}

{{/*
The workload's replicas, or nothing to leave them to the autoscaler. Taking the field out of a manifest resets it to 1,
so once it has been written, the live count is written again. It also covers every claim that may have a pod.
*/}}
{{- define "wabridge.replicas" -}}
{{- if not .Values.autoscaling.enabled -}}
  {{- int .Values.replicas -}}
{{- else -}}
  {{- $name := include "wabridge.name" . -}}
  {{- $live := lookup "apps/v1" (include "wabridge.kind" .) .Release.Namespace $name -}}
  {{- $running := dig "spec" "replicas" 0 $live | int -}}
  {{- $count := $running -}}
  {{- range $ordinal, $_ := (include "wabridge.claims" . | fromJson).kept -}}
    {{- if and $.Values.spool.enabled (lt (int $ordinal) (int $.Values.autoscaling.maxReplicas)) }}{{ $count = max $count (add1 $ordinal) }}{{ end -}}
  {{- end -}}
  {{- $wasWritten := or (dig "metadata" "annotations" "wabridge/sets-replicas" "" $live)
    (and $live (not (lookup "autoscaling/v2" "HorizontalPodAutoscaler" .Release.Namespace $name))) -}}
  {{- if or $wasWritten (gt $count $running) -}}
    {{- /* An autoscaler does not start from 0. */ -}}
    {{- $count | default (int .Values.autoscaling.minReplicas) -}}
  {{- end -}}
{{- end -}}
{{- end -}}
