{{/* The workload's replicas, or nothing to leave them to the autoscaler. It takes the root with .claims added. */}}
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
{{- range $ordinal, $_ := .claims.sizes -}}
  {{- if lt (int $ordinal) (include "wabridge.spoolPods" $ | int) }}{{ $claimed = max $claimed (add1 $ordinal) }}{{ end -}}
{{- end -}}

{{- if or $wasWritten (gt $claimed $running) -}}
  {{- $count := max $running $claimed -}}
  {{- /* Go straight to where the new bounds will put it, so as not to undo the autoscaler's move. */ -}}
  {{- if not (and $count (include "wabridge.wouldConflict" $workload)) -}}
    {{- $count = max $count .Values.autoscaling.minReplicas | min .Values.autoscaling.maxReplicas -}}
  {{- end -}}
  {{- $count -}}
{{- end -}}
{{- end -}}

{{/* Helm 4 applies on the server, which refuses to change a count that was last set by scaling. */}}
{{- define "wabridge.wouldConflict" -}}
{{- $isApplied := false }}{{ $isScaled := false -}}
{{- range dig "metadata" "managedFields" list . -}}
  {{- $isApplied = or $isApplied (eq .operation "Apply") -}}
  {{- $isScaled = or $isScaled (eq (.subresource | default "") "scale") -}}
{{- end -}}
{{- if and $isApplied $isScaled }}true{{ end -}}
{{- end -}}
