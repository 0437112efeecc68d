{{/* The rules that values.schema.json could only report without saying what to do. */}}
{{- define "wabridge.checkValues" -}}
{{- if not (and .Values.image.repository (include "wabridge.text" .Values.image.tag)) -}}
  {{- fail "set image.repository and image.tag: no image is published, so build deploy/Dockerfile and push it to your registry" -}}
{{- end -}}
{{- /* In a file, 1.0 has already become 1, and a number of over 15 digits has been rounded. */ -}}
{{- if and (kindIs "float64" .Values.image.tag) (not (regexMatch `^\d{2,15}$` (toJson .Values.image.tag))) -}}
  {{- fail "put image.tag in quotes: as a number it may have lost digits" -}}
{{- end -}}
{{- if not .Values.brokers -}}
  {{- fail "set brokers to the host:port of one or more Kafka brokers" -}}
{{- end -}}
{{- if and .Values.ingress.enabled (not .Values.ingress.host) -}}
  {{- fail "set ingress.host to the name in your callback URL" -}}
{{- end -}}
{{- if and .Values.service.externalTrafficPolicy (eq .Values.service.type "ClusterIP") -}}
  {{- fail "service.externalTrafficPolicy needs service.type LoadBalancer or NodePort" -}}
{{- end -}}
{{- if and .Values.autoscaling.enabled (gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas)) -}}
  {{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" -}}
{{- end -}}
{{- range .Values.extraVolumes -}}
  {{- if has .name (list "files" "spool" "wabridge-tmp") -}}
    {{- fail (printf "the chart has a volume named %s: choose another name in extraVolumes" .name) -}}
  {{- end -}}
{{- end -}}
{{- range .Values.extraVolumeMounts -}}
  {{- if regexMatch `^/(etc/wabridge|var/lib/wabridge(/spool(/.*)?)?)$` (clean .mountPath) -}}
    {{- fail (printf "%s is where the chart keeps its files or the spool: choose another path in extraVolumeMounts" .mountPath) -}}
  {{- end -}}
{{- end -}}
{{- end -}}
