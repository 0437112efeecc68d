{{/* The workload's replicas, or nothing to leave them to the autoscaler. */}}
{{- define "wabridge.replicas" -}}
{{- if .Values.autoscaling.enabled -}}
  {{- include "wabridge.replicasToKeep" . -}}
{{- else -}}
  {{- int .Values.replicas -}}
{{- end -}}
{{- end -}}

{{/*
Under an autoscaler a count is written only where leaving it out would cost a pod:
- the last manifest had one, since taking the field out resets it to 1;
- there are claims beyond the pods that run, as after an uninstall.
*/}}
{{- define "wabridge.replicasToKeep" -}}
{{- $name := include "wabridge.name" . -}}
{{- $workload := lookup "apps/v1" (include "wabridge.kind" .) .Release.Namespace $name -}}
{{- $autoscaler := lookup "autoscaling/v2" "HorizontalPodAutoscaler" .Release.Namespace $name -}}
{{- $wasWritten := and $workload (or (not $autoscaler) (dig "metadata" "annotations" "wabridge/sets-replicas" "" $workload)) -}}
{{- $running := dig "spec" "replicas" 0 $workload | int -}}

{{- $claimed := 0 -}}
{{- range $ordinal, $_ := (include "wabridge.claims" . | fromJson).sizes -}}
  {{- if lt (int $ordinal) (include "wabridge.spoolPods" $ | int) }}{{ $claimed = max $claimed (add1 $ordinal) }}{{ end -}}
{{- end -}}

{{- if or $wasWritten (gt $claimed $running) -}}
  {{- /* An autoscaler does not start from 0. */ -}}
  {{- max $running $claimed | default (int .Values.autoscaling.minReplicas) -}}
{{- end -}}
{{- end -}}
