{{/* A spool may hold webhooks that were answered 200 and are nowhere else. These take the root with .claims added. */}}
{{- define "wabridge.checkSpool" -}}
{{- include "wabridge.checkStranded" . -}}
{{- include "wabridge.checkDrains" . -}}
{{- if .Values.spool.enabled }}{{ include "wabridge.checkSizes" . }}{{ end -}}
{{- end -}}

{{/* Ends a refusal. Such a claim can be neither drained nor grown. */}}
{{- define "wabridge.ofUnbound" -}}
{{- with .unbound }}. A claim that never got a volume holds nothing, and may be deleted once its pod is gone: {{ join ", " . }}{{ end -}}
{{- end -}}

{{- define "wabridge.checkStranded" -}}
{{- $claims := .claims -}}
{{- $pods := include "wabridge.spoolPods" . | int -}}
{{- $value := .Values.autoscaling.enabled | ternary "autoscaling.maxReplicas" "replicas" -}}
{{- $drained := list -}}
{{- range .Values.spool.drain -}}
  {{- if lt (int .) $pods -}}
    {{- fail (printf "spool.drain names pod %d, which may run and then drains its own spool: lower %s to %d, or take it off the list" (int .) $value (int .)) -}}
  {{- end -}}
  {{- $drained = append $drained (int .) -}}
{{- end -}}

{{- $podless := list }}{{ $stranded := list }}{{ $needed := 0 -}}
{{- range $ordinal, $_ := $claims.sizes -}}
  {{- if ge (int $ordinal) $pods -}}
    {{- $podless = append $podless $ordinal -}}
    {{- $needed = max $needed (add1 $ordinal) -}}
    {{- if not (has (int $ordinal) $drained) }}{{ $stranded = append $stranded (printf "spool-%s-%s" (include "wabridge.name" $) $ordinal) }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- if $stranded -}}
  {{- $keep := printf "%s%s=%d" (.Values.spool.enabled | ternary "" "spool.enabled=true and ") $value $needed -}}
  {{- fail (printf "this would leave %s with no pod and no drain, and a spool may hold webhooks that are nowhere else. Either keep the pods, with %s, or drain them, with --set 'spool.drain={%s}'. Delete a claim only after its drain: see \"Scaling down with a spool\" in docs/deploying.md%s"
    (join ", " $stranded) $keep (join "," $podless) (include "wabridge.ofUnbound" $claims)) -}}
{{- end -}}
{{- end -}}

{{/* A deleted claim lasts only as long as a pod that mounts it, and an upgrade replaces pods and Jobs. */}}
{{- define "wabridge.checkDrains" -}}
{{- $claims := .claims -}}
{{- range $claim := $claims.deleted -}}
  {{- $pod := trimPrefix "spool-" $claim -}}
  {{- if lookup "v1" "Pod" $.Release.Namespace $pod -}}
    {{- fail (printf "%s was deleted while %s uses it, and would go with that pod. Wait until `kubectl exec %s -c wabridge -- wabridge spool status` shows no deliveries, and then delete the pod" $claim $pod $pod) -}}
  {{- end -}}
{{- end -}}

{{- $jobs := dict -}}
{{- if or $claims.sizes $claims.deleted }}{{ $jobs = lookup "batch/v1" "Job" .Release.Namespace "" }}{{ end -}}
{{- range $job := $jobs.items -}}
  {{- if regexMatch (printf `^%s-drain-\d+-\d+$` (include "wabridge.name" $)) $job.metadata.name -}}
    {{- $revision := splitList "-" $job.metadata.name | last -}}
    {{- $ordinal := splitList "-" $job.metadata.name | initial | last -}}
    {{- $claim := printf "spool-%s-%s" (include "wabridge.name" $) $ordinal -}}
    {{- if and (has $claim $claims.deleted) (not (dig "status" "succeeded" 0 $job)) -}}
      {{- fail (printf "%s was deleted before its drain had succeeded, and would go with the Job %s. Wait for that Job. If it cannot succeed, set the reclaim policy of the claim's volume to Retain, and then delete the Job" $claim $job.metadata.name) -}}
    {{- end -}}
    {{- /* Helm removes only what the deployed revision made. The success of a Job that stays would vouch for a volume that is in use again. */ -}}
    {{- if lt (int $ordinal) (include "wabridge.spoolPods" $ | int) -}}
      {{- $record := lookup "v1" "Secret" $.Release.Namespace (printf "sh.helm.release.v1.%s.v%s" $.Release.Name $revision) -}}
      {{- if ne (dig "metadata" "labels" "status" "" $record) "deployed" -}}
        {{- fail (printf "an earlier upgrade left a drain for pod %s, which is to run again. Run `kubectl delete job %s` first" $ordinal $job.metadata.name) -}}
      {{- end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkSizes" -}}
{{- $claims := .claims -}}
{{- $name := include "wabridge.name" . -}}
{{- $manual := printf `see "Enlarging the spool" in docs/deploying.md%s` (include "wabridge.ofUnbound" $claims) -}}
{{- $max := include "wabridge.maxSize" . }}{{ $maxBytes := include "wabridge.bytes" $max | int64 -}}
{{- $volume := include "wabridge.volumeSize" . }}{{ $volumeBytes := include "wabridge.bytes" $volume | int64 -}}
{{- if lt $maxBytes 1024 -}}
  {{- fail (printf "spool.maxSize is %s bytes: give it a unit, as in 1800Mi" $max) -}}
{{- else if le $volumeBytes $maxBytes -}}
  {{- fail (printf "spool.volumeSize (or volumeGiB), %s, must be above spool.maxSize (or maxGiB), %s, since the file system needs room too: %s" $volume $max $manual) -}}
{{- end -}}

{{- range $ordinal, $size := $claims.sizes -}}
  {{- if and (lt (int $ordinal) (include "wabridge.spoolPods" $ | int)) (le (include "wabridge.bytes" $size | int64) $maxBytes) -}}
    {{- fail (printf "spool-%s-%s has %s, too little for a spool of %s. Grow the claims first: %s" $name $ordinal $size $max $manual) -}}
  {{- end -}}
{{- end -}}

{{- range dig "spec" "volumeClaimTemplates" list (lookup "apps/v1" "StatefulSet" .Release.Namespace $name) -}}
  {{- $size := .spec.resources.requests.storage }}{{ $class := .spec.storageClassName | default "" -}}
  {{- if or (ne (include "wabridge.bytes" $size | int64) $volumeBytes) (ne $class ($.Values.spool.storageClass | default "")) -}}
    {{- fail (printf "Kubernetes does not let the size or the class of a StatefulSet's volumes change, and they are %s of %s. Keep them, or run `kubectl delete statefulset %s --cascade=orphan`, which leaves the pods running, and upgrade again: %s"
      $size ($class | default "the default class") $name $manual) -}}
  {{- end -}}
{{- end -}}
{{- end -}}
