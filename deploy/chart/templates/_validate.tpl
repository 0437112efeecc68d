{{/* The rules that values.schema.json could only report without saying what to do. */}}
{{- define "wabridge.validate" -}}
{{- if not (and .Values.image.repository .Values.image.tag) -}}
  {{- fail "set image.repository and image.tag: no image is published, so build deploy/Dockerfile and push it to your registry" -}}
{{- end -}}
{{- if not .Values.brokers -}}
  {{- fail "set brokers to the host:port of one or more Kafka brokers" -}}
{{- end -}}

{{- /* A key with nothing under it is null, and not an empty map. */ -}}
{{- $files := .Values.files | default dict -}}
{{- $credentials := list "META_APP_SECRET" "ENABLEX_PASSWORD" "YCLOUD_SECRET" "YCLOUD_URL_TOKEN" "RELAY_TOKEN" "TWILIO_AUTH_TOKEN" "INFOBIP_PASSWORD" "INFOBIP_URL_TOKEN" -}}
{{- $secrets := concat $credentials (list "META_VERIFY_TOKEN" "KAFKA_SASL_PASSWORD" "KAFKA_SASL_TOKEN" "KAFKA_OAUTH_CLIENT_SECRET" "SCHEMA_REGISTRY_PASSWORD") -}}
{{- $owners := dict
  "LISTEN" "service.port" "ADMIN_LISTEN" "port 8081" "KAFKA_BROKERS" "brokers" "MAX_BODY_BYTES" "maxBodyMiB"
  "ACK_TIMEOUT" "timeouts.ackSeconds" "SHUTDOWN_DELAY" "timeouts.shutdownDelaySeconds"
  "SHUTDOWN_DRAIN" "timeouts.shutdownDrainSeconds" "SPOOL_DIR" "spool.enabled" "SPOOL_MAX_BYTES" "spool.maxGiB" -}}
{{- range $name := concat (.Values.settings | default dict | keys) (keys $files) | sortAlpha -}}
  {{- if hasPrefix "WABRIDGE_" $name -}}
    {{- fail (printf "write %s as %s: the chart adds the prefix" $name (trimPrefix "WABRIDGE_" $name)) -}}
  {{- else if has $name $secrets -}}
    {{- fail (printf "settings.%s would show in the pod's manifest: put it in a Secret and name that in files.%s_FILE" $name $name) -}}
  {{- else if hasKey $owners (trimSuffix "_FILE" $name) -}}
    {{- fail (printf "the chart decides %s: use %s" $name (get $owners (trimSuffix "_FILE" $name))) -}}
  {{- end -}}
{{- end -}}

{{- $hasProvider := false -}}
{{- range $credentials -}}
  {{- $hasProvider = or $hasProvider (hasKey $files (printf "%s_FILE" .)) -}}
{{- end -}}
{{- if not $hasProvider -}}
  {{- fail (printf "no provider is on: name a Secret in files for one of %s_FILE" (join "_FILE, " $credentials)) -}}
{{- end -}}
{{- $needs := dict "TWILIO_AUTH_TOKEN" "PUBLIC_URL" -}}
{{- range $credential, $setting := $needs -}}
  {{- $isSet := or (get ($.Values.settings | default dict) $setting) (hasKey $files (printf "%s_FILE" $setting)) -}}
  {{- if and (hasKey $files (printf "%s_FILE" $credential)) (not $isSet) -}}
    {{- fail (printf "files.%s_FILE needs settings.%s" $credential $setting) -}}
  {{- end -}}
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

{{- with .Values.spool -}}
  {{- if and .enabled (le (int .volumeGiB) (int .maxGiB)) -}}
    {{- fail "spool.volumeGiB must be above spool.maxGiB: the file system needs room too" -}}
  {{- end -}}
  {{- if and .drain (not .enabled) -}}
    {{- fail "spool.drain needs spool.enabled; to turn the spool off, first drain it with replicas: 0" -}}
  {{- end -}}
  {{- $running := $.Values.autoscaling.enabled | ternary $.Values.autoscaling.minReplicas $.Values.replicas -}}
  {{- range .drain -}}
    {{- if lt (int .) (int $running) -}}
      {{- fail (printf "spool.drain names pod %d, which is running and drains its own spool" (int .)) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}
