{{/* A spool may hold webhooks that were answered 200 and are nowhere else. */}}
{{- define "wabridge.checkDrains" -}}
{{- $claims := include "wabridge.claims" . | fromJson -}}
{{- $name := include "wabridge.name" . -}}
{{- $pods := .Values.spool.enabled | ternary (include "wabridge.mostPods" .) 0 | int -}}
{{- $value := include "wabridge.mostPodsValue" . -}}
{{- $drained := list -}}
{{- range .Values.spool.drain -}}
  {{- if lt (int .) $pods -}}
    {{- fail (printf "spool.drain names pod %d, which may run and then drains its own spool: lower %s to %d, or take it off the list" (int .) $value (int .)) -}}
  {{- end -}}
  {{- $drained = append $drained (int .) -}}
{{- end -}}

{{- $podless := list }}{{ $stranded := list }}{{ $needed := 0 -}}
{{- range $ordinal, $_ := $claims.kept -}}
  {{- if ge (int $ordinal) $pods -}}
    {{- $podless = append $podless $ordinal -}}
    {{- $needed = max $needed (add1 $ordinal) -}}
    {{- if not (has (int $ordinal) $drained) }}{{ $stranded = append $stranded (printf "spool-%s-%s" $name $ordinal) }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- if $stranded -}}
  {{- fail (printf "this would leave %s with no pod and no drain, and a spool may hold webhooks that are nowhere else. Either keep the pods, with %s%s=%d, or drain them, with --set 'spool.drain={%s}'. Delete a claim only after its drain: see \"Scaling down with a spool\" in docs/deploying.md"
    (join ", " $stranded) (.Values.spool.enabled | ternary "" "spool.enabled=true and ") $value $needed (join "," $podless)) -}}
{{- end -}}

{{- /* A deleted claim lasts only as long as a pod that mounts it, and an upgrade replaces pods and Jobs. */ -}}
{{- range $claim := $claims.going -}}
  {{- $pod := trimPrefix "spool-" $claim -}}
  {{- with (lookup "v1" "Pod" $.Release.Namespace $pod).spec -}}
    {{- if .nodeName -}}
      {{- fail (printf "%s was deleted while %s uses it, and would go with that pod. Wait until `kubectl exec %s -c wabridge -- wabridge spool status` shows no deliveries, and then delete the pod" $claim $pod $pod) -}}
    {{- end -}}
  {{- end -}}
  {{- range (lookup "batch/v1" "Job" $.Release.Namespace "").items -}}
    {{- if and (eq $claim (dig "metadata" "annotations" "wabridge/claim" "" .)) (not (dig "status" "succeeded" 0 .)) -}}
      {{- fail (printf "%s was deleted before its drain had succeeded, and would go with the Job %s. Wait for that Job. If it cannot succeed, set the reclaim policy of the claim's volume to Retain, and then delete the Job" $claim .metadata.name) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkSizes" -}}
{{- $claims := include "wabridge.claims" . | fromJson -}}
{{- $name := include "wabridge.name" . -}}
{{- $manual := `see "Enlarging the spool" in docs/deploying.md` -}}
{{- $max := include "wabridge.maxSize" . }}{{ $maxBytes := include "wabridge.bytes" $max | int64 -}}
{{- $volume := include "wabridge.volumeSize" . }}{{ $volumeBytes := include "wabridge.bytes" $volume | int64 -}}
{{- if lt $maxBytes 1024 -}}
  {{- fail (printf "spool.maxSize is %s bytes: give it a unit, as in 1800Mi" $max) -}}
{{- else if le $volumeBytes $maxBytes -}}
  {{- fail (printf "spool.volumeSize (or volumeGiB), %s, must be above spool.maxSize (or maxGiB), %s, since the file system needs room too: %s" $volume $max $manual) -}}
{{- end -}}

{{- $pods := include "wabridge.mostPods" . | int -}}
{{- range $ordinal, $size := $claims.kept -}}
  {{- if and (lt (int $ordinal) $pods) (le (include "wabridge.bytes" $size | int64) $maxBytes) -}}
    {{- fail (printf "spool-%s-%s has %s, too little for a spool of %s. Grow the claims first: %s" $name $ordinal $size $max $manual) -}}
  {{- end -}}
{{- end -}}

{{- range dig "spec" "volumeClaimTemplates" list (lookup "apps/v1" "StatefulSet" .Release.Namespace $name) -}}
  {{- if or (ne (include "wabridge.bytes" .spec.resources.requests.storage | int64) $volumeBytes) (ne (.spec.storageClassName | default "") ($.Values.spool.storageClass | default "")) -}}
    {{- fail (printf "Kubernetes does not let the size or the class of a StatefulSet's volumes change, and they are %s of %s. Keep them, or run `kubectl delete statefulset %s --cascade=orphan`, which leaves the pods running, and upgrade again: %s"
      .spec.resources.requests.storage (.spec.storageClassName | default "the default class") $name $manual) -}}
  {{- end -}}
{{- end -}}
{{- end -}}
